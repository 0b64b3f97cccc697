#include "sober/model/pool_model.hpp"

#include <algorithm>
#include <utility>

#include "sober/algorithms/sober/region_model.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/fit.hpp"
#include "sober/gp/tanimoto_kernel.hpp"
#include "sober/gp/warp.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

constexpr const char* kPoolStateName = "pool";
constexpr Index kMostPendingRows = 5000;
constexpr Index kCoveringResults = 256;
constexpr Index kCheapNoveltyResults = 700;
constexpr Index kRememberedNovelRows = 200;
constexpr Index kNoveltyOperations = 12'000'000'000;
constexpr Index kLongestShortlist = 10'000;
// A fingerprint never explains all of a molecule, and two molecules may share one.
const NoisePrior kFingerprintNoise = {.typical = 0.1, .log_sd = 0.4, .lowest = 1e-3, .highest = 10};

// All of them, or the `best` best and others at random, `limit` in all. The best come first.
Indices best_and_random_rows(const Vector& values, Index limit, Index best, Rng& rng) {
  Indices order = largest(values, values.size());
  if (limit == 0 || values.size() <= limit) return order;
  Indices chosen(order.begin(), order.begin() + best);
  for (const Index k : rng.subset(values.size() - best, limit - best)) chosen.push_back(order[best + k]);
  return chosen;
}

// With every value 1 and a prior mean of 0, a GP's mean says how well its data cover a row.
Vector coverage(const Posterior& model, Index rows, Rng& rng) {
  const Index size = std::min(model.points().cols(), kCoveringResults);
  const Posterior cover(model.kernel(), std::max(model.noise_ratio(), 1e-2),
                        columns(model.points(), rng.subset(model.points().cols(), size)), Vector::Ones(size),
                        Level{});
  return pool_means(cover, rows);
}

Matrix best_allowed_rows(const Request& request, Vector merits, Index count) {
  if (!request.allow_replicates) {
    for (const Matrix* tried : {&request.history.points, &request.history.failed, &request.history.pending}) {
      for (const Index position : pool_positions(*tried)) merits[position] = -kInfinity;
    }
  }
  Indices best = largest(merits, count);
  while (!best.empty() && merits[best.back()] == -kInfinity) best.pop_back();
  return pool_points(best);
}

}  // namespace

KernelKind PoolModelOptions::kernel_for(const Pool& pool) const {
  return kernel.value_or(pool.molecules() != nullptr ? KernelKind::tanimoto : KernelKind::matern52);
}

std::optional<std::string> PoolModelOptions::obstacle(const Pool& pool) const {
  const bool molecules = pool.molecules() != nullptr;
  if (molecules == (kernel_for(pool) == KernelKind::tanimoto)) return std::nullopt;
  return molecules ? "a pool of SMILES needs the kernel tanimoto" : "tanimoto needs a pool of SMILES";
}

void PoolModelOptions::read(OptionReader& reader, const Pool& pool) {
  kernel = kernel_for(pool);
  reader.choice("kernel", *kernel, kernel_names());
  if (const auto rule = obstacle(pool)) reader.refuse("kernel", *rule);
  reader.choice("warp", warp, warp_names());
  reader.integer("model_points", model_points, 0, 20'000);
  if (model_points > 0 && model_points < 10)
    reader.refuse("model_points", "it must be 0, for all, or at least 10");
  reader.integer("fit_points", fit_points, 10, 5'000);
  if (pool.molecules() != nullptr) reader.integer("common_bit_weight", common_bit_weight, 1, 8);
}

std::shared_ptr<const KernelFamily> pool_kernel_family(const Pool& pool, const PoolModelOptions& options) {
  if (pool.molecules() != nullptr)
    return std::make_shared<TanimotoFamily>(pool.molecules()->fingerprints, options.common_bit_weight);
  SoberOptions stationary;
  stationary.kernel = options.kernel_for(pool);
  return kernel_family(stationary, encode(*pool.features()));
}

PoolModel fit_pool_model(const Request& request, const PoolModelOptions& options, Rng& rng,
                         const EnsembleOptions& distillation, Precision precision) {
  const Pool& pool = *request.space.pool();
  const History& history = request.history;
  const Vector results =
      warped(options.warp, options.warp == Warp::ranks ? history.scores : tame(history.scores));
  const Vector all_values =
      end_to_end(results, Vector::Constant(history.failed.cols(), quantile(results, 0.1)));
  const Indices kept = best_and_random_rows(all_values, options.model_points, options.model_points / 2, rng);
  Matrix points = columns(side_by_side(history.points, history.failed), kept);
  Vector values = entries(all_values, kept);

  const auto family = pool_kernel_family(pool, options);
  const Indices subset = best_and_random_rows(values, options.fit_points, options.fit_points / 4, rng);
  const NoisePrior noise = pool.molecules() != nullptr ? kFingerprintNoise : NoisePrior{};
  const HyperparameterLoss loss(*family, columns(points, subset), entries(values, subset), noise);
  State state = request.state;
  std::vector<double>& stored = state[kPoolStateName];
  // Molecules have only the noise to fit, and it moves little between rounds.
  const Index steps = stored.empty() ? 30 : pool.molecules() != nullptr ? 3 : 10;
  const Vector hyperparameters = fit_hyperparameters(loss, from_list(stored), steps);
  stored = to_list(hyperparameters);

  auto ensemble = distil_ensemble({*family, points, values, subset, hyperparameters, noise}, history.pending,
                                  distillation, rng);
  Posterior posterior =
      make_posterior(*family, hyperparameters, std::move(points), std::move(values), precision);
  const Index pending = std::min(history.pending.cols(), kMostPendingRows);
  if (pending > 0) posterior = posterior.given_pending(history.pending.rightCols(pending));
  const double eta = posterior.fitted().maxCoeff();
  return {std::move(posterior), eta, std::move(state), std::move(ensemble)};
}

Matrix best_rows_by_mean(const Request& request, const Posterior& model, Index count) {
  return best_allowed_rows(request, pool_means(model, request.space.pool()->size()), count);
}

Matrix most_novel_rows(const Request& request, const Posterior& model, Index count, State& state, Rng& rng) {
  if (count == 0) return pool_points({});
  std::vector<double>& remembered = state["novel_rows"];
  // Variances only fall, so once a long shortlist is costly, the remembered rows serve for a few rounds.
  const bool renew = model.points().cols() <= kCheapNoveltyResults ||
                     std::ssize(remembered) <= std::max(count, kRememberedNovelRows - 3 * count);
  const Index rows = request.space.pool()->size();
  Vector merits = renew ? Vector(-coverage(model, rows, rng)) : Vector::Constant(rows, -kInfinity);
  for (const double position : remembered) {
    if (position >= 0 && position < static_cast<double>(rows))
      merits[static_cast<Index>(position)] = kInfinity;
  }
  // Coverage is a poor guide to the variance, so the shortlist is as long as a fixed amount of work allows.
  const Index affordable = kNoveltyOperations / (model.points().cols() * model.points().cols());
  const Index length = std::max(400 + 10 * count, std::min({affordable, rows / 20, kLongestShortlist}));
  const Matrix shortlist = best_allowed_rows(request, std::move(merits), length);
  const Matrix novel =
      columns(shortlist, largest(model.predict(shortlist).variance, count + kRememberedNovelRows));
  count = std::min(count, novel.cols());
  remembered.assign(novel.data() + count, novel.data() + novel.size());
  return novel.leftCols(count);
}

}  // namespace sober
