#include "sober/algorithms/sober/pool_sober.hpp"

#include <algorithm>
#include <cmath>

#include "sober/algorithms/pool_shortlist.hpp"
#include "sober/algorithms/selection_figures.hpp"
#include "sober/algorithms/sober/fronts/front_search.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/outputs/aims.hpp"
#include "sober/selection/select_batch.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

// A batch needs some choice, however few candidates were asked for.
constexpr Index kLeastRowsPerPick = 3;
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
  return {.suits = options.cut == defaults.cut && options.novel_share == defaults.novel_share &&
                   !options.mean_weighted,
          .is_listed = true,
          .features = std::ssize(encode(*pool.features()).groups)};
}

// π over the rows of the largest mean, cut to its heaviest rows.
Candidates pool_target(const Request& request, const FittedModel& model, const Target& target,
                       const Matrix& chosen, const PoolSoberOptions& options, double cut) {
  const Posterior& posterior = model.posterior;
  const auto kept = static_cast<Index>(std::ceil(cut * static_cast<double>(request.batch_size)));
  Matrix points = best_rows_by_mean(
      request, posterior, std::max({options.candidates, kLeastRowsPerPick * request.batch_size, kept}));
  Indices positions = pool_positions(points);
  Indices taken = pool_positions(chosen);
  std::ranges::sort(taken);
  std::erase_if(positions, [&](Index position) { return std::ranges::binary_search(taken, position); });
  points = pool_points(positions);
  Candidates candidates{points, Vector::Zero(points.cols()), {}};
  target(candidates);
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
  const FittedModel model =
      fit_pool(*request.space.pool(), request.history, options_.model, conditioning, batch.state, rng);
  const Target target = first_target(model, options_, rng);
  batch.phase_seconds["fit"] = stopwatch.lap();
  const GreedyStep greedy = greedy_step_on(*request.space.pool(), options_);
  const bool is_greedy = options_.picks_greedily(greedy.suits);
  // Rounded at random, so that a small batch has the same share on average.
  const auto novel_count =
      is_greedy ? 0
                : static_cast<Index>(options_.novel_share * static_cast<double>(request.batch_size) +
                                     rng.uniform());
  const Matrix novel = most_novel_rows(request, model.posterior, novel_count, batch.state, rng);
  const Candidates candidates =
      pool_target(request, model, target, novel, options_, is_greedy ? 0 : options_.cut);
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
