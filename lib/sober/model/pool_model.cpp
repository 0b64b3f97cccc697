#include "sober/model/pool_model.hpp"

#include <algorithm>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/tanimoto_kernel.hpp"
#include "sober/model/priors.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

constexpr const char* kPoolStateName = "pool";
// Half, as a pool's good rows are scattered over many families, which only the random half can show.
constexpr double kBestShareOfPoolModel = 0.5;
// Only the first fit starts far from its answer. Molecules have only the noise to fit, and it moves little.
constexpr Index kFirstPoolFitEvaluations = 30;
constexpr Index kFeatureFitEvaluations = 10;
constexpr Index kMoleculeFitEvaluations = 3;
// A fingerprint never explains all of a molecule, and two molecules may share one.
const NoisePrior kFingerprintNoise = {.typical = 0.1, .log_sd = 0.4, .lowest = 1e-3, .highest = 10};

}  // namespace

KernelKind PoolModelOptions::kernel_for(const Pool& pool) const {
  return kernel.value_or(pool.molecules() != nullptr ? KernelKind::tanimoto : KernelKind::matern52);
}

std::optional<std::string> PoolModelOptions::obstacle(const Pool& pool) const {
  const bool molecules = pool.molecules() != nullptr;
  if (molecules == (kernel_for(pool) == KernelKind::tanimoto)) return std::nullopt;
  return molecules ? "a pool of SMILES needs the kernel tanimoto" : "tanimoto needs a pool of SMILES";
}

void PoolModelOptions::read(OptionReader& reader, IfKnown<Pool> pool) {
  if (pool) kernel = kernel_for(*pool);
  if (kernel) reader.choice("kernel", *kernel, kernel_names());
  if (const auto rule = pool ? obstacle(*pool) : std::nullopt) reader.refuse("kernel", *rule);
  reader.choice("warp", warp, warp_names());
  read_model_sizes(reader, model_points, fit_points);
  if (!pool || pool->get().molecules() != nullptr)
    reader.integer("common_bit_weight", common_bit_weight, 1, 8);
  if (!pool || pool->get().molecules() == nullptr) read_priors(reader, priors);
}

std::shared_ptr<const KernelFamily> pool_kernel_family(const Pool& pool, const PoolModelOptions& options) {
  if (pool.store() != nullptr)
    throw InputError("a model needs an excerpt of a stored pool, as next_batch makes");
  if (pool.molecules() != nullptr)
    return std::make_shared<TanimotoFamily>(pool.molecules()->fingerprints, options.common_bit_weight,
                                            pool.molecules()->part_words());
  return stationary_family(options.kernel_for(pool), encode(*pool.features()));
}

Hypothesis molecule_hypothesis(const Pool& pool, const PoolModelOptions& options, const Vector& start) {
  return {pool_kernel_family(pool, options),
          start.size() == 0 ? kFirstPoolFitEvaluations : kMoleculeFitEvaluations, start, kFingerprintNoise};
}

std::shared_ptr<const KernelFamily> default_kernel_family(const Space& space, const MatrixView& points) {
  return space.pool() ? pool_kernel_family(*space.pool(), {})
                      : stationary_family(KernelKind::matern52, encode_spanning(space, points));
}

FittedModel fit_pool(const Pool& pool, const History& history, const PoolModelOptions& options,
                     const Conditioning& conditioning, State& state, Rng& rng) {
  TrainingData data{history.points, warped(options.warp, options.warp == Warp::ranks ? history.scores
                                                                                     : tame(history.scores))};
  data.add_failures(history.failed);
  data.choose({options.model_points, kBestShareOfPoolModel}, {options.fit_points, kBestShareOfFit}, rng);

  const bool molecules = pool.molecules() != nullptr;
  const Vector start = stored_numbers(state, kPoolStateName);
  const Index evaluations = start.size() == 0 ? kFirstPoolFitEvaluations : kFeatureFitEvaluations;
  const std::vector<Hypothesis> hypotheses =
      molecules
          ? std::vector{molecule_hypothesis(pool, options, start)}
          : stationary_hypotheses(options.priors, radial_shape(options.kernel_for(pool)),
                                  encode(*pool.features()), std::ssize(data.fitted), evaluations, start);
  Indices candidates = pool_positions(history.points);
  const bool has_outsiders =
      std::erase_if(candidates, [&](Index position) { return position >= pool.size(); }) > 0;
  Conditioning within_pool = conditioning;
  if (has_outsiders) within_pool.legal_points = pool_points(candidates);
  FittedModel model = fit_model(data, hypotheses, within_pool, rng);
  if (candidates.empty()) {
    // No candidate has a result yet, so the bar is the best that is expected of one.
    model.legal_points = pool_points(largest(pool_means(model.posterior, pool.size()), 1));
    model.legal_means = model.posterior.mean(model.legal_points);
    model.eta = model.legal_means[0];
  }
  state[kPoolStateName] = to_list(model.hyperparameters);
  return model;
}

}  // namespace sober
