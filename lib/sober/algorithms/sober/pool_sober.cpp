#include "sober/algorithms/sober/pool_sober.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/algorithms/pool_shortlist.hpp"
#include "sober/algorithms/selection_figures.hpp"
#include "sober/algorithms/sober/fronts/front_search.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/gp/tanimoto_kernel.hpp"
#include "sober/outputs/aims.hpp"
#include "sober/selection/select_batch.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

// A batch needs some choice, however few candidates were asked for.
constexpr Index kLeastRowsPerPick = 3;
// A hit is among the best of the results: as many as a batch holds, and at most one in so many.
constexpr Index kResultsPerHit = 5;
// A novel row is a hit a few times in a hundred, so it is not worth a row whose chance is above this.
constexpr double kChanceWorthKeeping = 0.05;
// Each molecule of a column is worth a try, as a category is. Among more, their like stand in for them.
constexpr Index kMostMoleculesToTry = 25;
// With several outputs. Their models work in double precision, and so take twice the memory.
constexpr double kAffordablePoolModels = 0.5;

/// The same predictions, with the covariance m(x) C(x, x′) m(x′) for the quadrature.
class MeanWeightedSurrogate final : public Surrogate {
 public:
  explicit MeanWeightedSurrogate(const Surrogate& model) : model_(model) {}

  [[nodiscard]] Prediction predict(const MatrixView& points) const override { return model_.predict(points); }

  [[nodiscard]] Matrix covariance(const MatrixView& a, const MatrixView& b) const override {
    return model_.mean(a).asDiagonal() * model_.covariance(a, b) * model_.mean(b).asDiagonal();
  }

  [[nodiscard]] Matrix project(const MatrixView& landmarks, const MatrixView& basis,
                               const MatrixView& points) const override {
    const Matrix weighted_basis = model_.mean(landmarks).asDiagonal() * basis;
    return model_.project(landmarks, weighted_basis, points) * model_.mean(points).asDiagonal();
  }

  [[nodiscard]] double resolution() const override { return model_.resolution(); }

 private:
  const Surrogate& model_;
};

// Greedy picks need neither a cut nor novel rows, so a user who sets one wants the quadrature.
GreedyStep greedy_step_on(const Pool& pool, const PoolSoberOptions& options) {
  if (pool.features() == nullptr) return {.is_listed = true};
  const PoolSoberOptions defaults;
  Index features = std::ssize(encode(*pool.features()).groups);
  for (const auto& column : pool.features()->molecules)
    features += std::min(column->size(), kMostMoleculesToTry);
  return {.suits = options.cut == defaults.cut && options.novel_share == defaults.novel_share &&
                   !options.mean_weighted,
          .is_listed = true,
          .features = features};
}

// The paper's bits keep the search that they have always had, and so does any other π than the default.
bool screens_for_hits(const Pool& pool, const PoolSoberOptions& options) {
  return pool.molecules() != nullptr && pool.molecules()->kind != FingerprintKind::morgan_bits &&
         options.target == TargetKind::lfi && options.cut > 0;
}

// A screen wants many good molecules. Against the very best result, π would favour those that are merely
// unknown.
double bar_for_hits(const FittedModel& model, Index batch_size) {
  const Index hits = std::clamp<Index>(model.legal_means.size() / kResultsPerHit, 1, batch_size);
  return model.legal_means[largest(model.legal_means, hits).back()];
}

// Whether even the row that a novel one would displace is a likely hit.
bool has_hits_to_spare(const Candidates& candidates, Index batch_size) {
  const Indices batch = largest(candidates.log_weights, batch_size);
  return !batch.empty() && candidates.log_weights[batch.back()] > std::log(kChanceWorthKeeping);
}

// A family is a matter of substructures. By their atom pairs, all large molecules look alike, and the odd
// ones are merely small. So novelty is judged on the Morgan part.
Matrix novel_rows(const Request& request, const Posterior& model, Index count, State& state, Rng& rng) {
  const Molecules* molecules = request.space.pool()->molecules();
  if (count == 0 || molecules == nullptr || molecules->part_words().size() < 2)
    return most_novel_rows(request, model, count, state, rng);
  const TanimotoFamily substructures(molecules->fingerprints, 1, {molecules->part_words()[0]});
  const Posterior narrow(substructures.kernel({}), model.noise_ratio(), model.points(), model.values(),
                         model.level(), Precision::rough);
  return most_novel_rows(request, narrow, count, state, rng);
}

// π over the rows of the largest mean.
Candidates pool_target(const Request& request, const Posterior& model, const Target& target, Index count) {
  const Matrix points = best_rows_by_mean(request, model, count);
  Candidates candidates{points, Vector::Zero(points.cols()), {}};
  target(candidates);
  return candidates;
}

// Without the rows that are already chosen, and cut to the `kept` heaviest, or to all for 0.
Candidates cut_target(Candidates candidates, const Matrix& chosen, Index kept,
                      const PoolSoberOptions& options) {
  Indices taken = pool_positions(chosen);
  std::ranges::sort(taken);
  const Indices positions = pool_positions(candidates.points);
  Indices others = first_indices(candidates.size());
  std::erase_if(others, [&](Index j) { return std::ranges::binary_search(taken, positions[j]); });
  candidates = candidates.subset(others);
  // Thompson samples make a cut of their own.
  if (options.target == TargetKind::thompson) return candidates;
  return kept > 0 ? candidates.subset(largest(candidates.log_weights, kept)) : candidates;
}

}  // namespace

PoolSoberOptions PoolSoberOptions::paper(const Pool& pool) {
  PoolSoberOptions options;
  if (pool.features() != nullptr) options.model.kernel = KernelKind::rbf;
  options.model.warp = Warp::none;
  options.model.model_points = 0;
  options.model.common_bit_weight = 1;
  options.model.priors = Priors::rough;
  options.candidates = 20000;
  options.landmarks = 500;
  options.cut = 0;
  options.novel_share = 0;
  options.mean_weighted = true;
  options.quadrature = QuadratureKind::recombination;
  return options;
}

void PoolSoberOptions::read(OptionReader& reader, IfKnown<Pool> pool) {
  reader.integer("candidates", candidates, 10, 2'000'000);
  reader.integer("landmarks", landmarks, 1, 10'000);
  MethodOptions::read(reader);
  if (target == TargetKind::prior)
    reader.refuse(
        "target",
        "a pool's candidates are the rows of the largest mean; the algorithm random draws from its prior");
  model.read(reader, pool);
  reader.real("cut", cut, 0, 1e6);
  if (cut > 0 && cut < 1) reader.refuse("cut", "it must be 0, for no cut, or at least 1");
  reader.real("novel_share", novel_share, 0, 0.5);
  reader.flag("mean_weighted", mean_weighted);
}

std::optional<std::string> PoolSober::obstacle(const Space& space, Goal goal) const {
  if (!space.pool()) return "PoolSober needs a pool";
  if (goal == Goal::evidence) return "a pool has no evidence to estimate";
  return options_.model.obstacle(*space.pool());
}

std::optional<std::string> PoolSober::obstacle_to_aims() const {
  return obstacle_to_fronts(options_);
}

Batch PoolSober::propose(const Request& request, Rng& rng) const {
  if (const auto& aims = request.history.aims) {
    const OutputModelOptions model{options_.model, false};
    return propose_for_aims(request,
                            {options_, model.shared_among(std::ssize(aims->needed()), kAffordablePoolModels),
                             options_.candidates, options_.landmarks},
                            rng);
  }
  Batch batch;
  Stopwatch stopwatch;
  const Conditioning conditioning{request.history.latest_pending(kMostPendingRows), options_.hyperparameters,
                                  Precision::rough};
  batch.state = request.state;
  FittedModel model =
      fit_pool(*request.space.pool(), request.history, options_.model, conditioning, batch.state, rng);
  const bool screens = screens_for_hits(*request.space.pool(), options_);
  if (screens) model.eta = bar_for_hits(model, request.batch_size);
  const Target target = first_target(model, options_, rng);
  batch.phase_seconds["fit"] = stopwatch.lap();
  const GreedyStep greedy = greedy_step_on(*request.space.pool(), options_);
  const bool is_greedy = options_.picks_greedily(greedy.suits);
  const auto batch_size = static_cast<double>(request.batch_size);
  const auto kept = static_cast<Index>(is_greedy ? 0 : std::ceil(options_.cut * batch_size));
  Candidates candidates =
      pool_target(request, model.posterior, target,
                  std::max({options_.candidates, kLeastRowsPerPick * request.batch_size, kept}));
  const double novel_share =
      screens && has_hits_to_spare(candidates, request.batch_size) ? 0 : options_.novel_share;
  // Rounded at random, so that a small batch has the same share on average.
  const auto novel_count = is_greedy ? 0 : static_cast<Index>(novel_share * batch_size + rng.uniform());
  const Matrix novel = novel_rows(request, model.posterior, novel_count, batch.state, rng);
  candidates = cut_target(std::move(candidates), novel, kept, options_);
  batch.phase_seconds["sampling"] = stopwatch.lap();

  const MeanWeightedSurrogate weighted(model.surrogate());
  const Surrogate& integrand =
      options_.mean_weighted && !is_greedy ? static_cast<const Surrogate&>(weighted) : model.surrogate();
  const Index wanted = request.batch_size - novel.cols();
  const Selection selection = select_batch(
      model, integrand, target, candidates, options_,
      {.landmarks = options_.landmarks, .support = candidates.size(), .greedy = greedy}, wanted, 1, rng);
  const Index count = std::min(wanted, selection.points.cols());
  batch.points = side_by_side(selection.points.leftCols(count), novel);
  if (count > 0) batch.weights = end_to_end(selection.weights.head(count), Vector::Zero(novel.cols()));

  batch.target_points = selection.target_points;
  batch.target_weights = selection.target_weights;
  batch.record_target = options_.record_target;
  add_phase_seconds(selection, batch);
  add_diagnostics(selection, batch);
  return batch;
}

std::optional<Posterior> PoolSober::whole_model(const Request& request, Rng& rng) const {
  PoolModelOptions options = options_.model;
  options.model_points = 0;
  State state;
  return fit_pool(*request.space.pool(), request.history, options, {}, state, rng).posterior;
}

}  // namespace sober
