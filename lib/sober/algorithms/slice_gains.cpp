#include "sober/algorithms/slice_gains.hpp"

#include <algorithm>
#include <map>
#include <memory>

#include "sober/core/selection.hpp"
#include "sober/gp/pathwise.hpp"
#include "sober/model/history_model.hpp"
#include "sober/model/outputs/outlook.hpp"
#include "sober/outputs/feasibility.hpp"

namespace sober {
namespace {

constexpr Index kSliceFunctions = 128;
constexpr Index kSliceFourierFeatures = 512;
// Only a few values are compared, so the model is smaller than one that chooses points.
constexpr HistoryModel kSliceModel = {.model_points = 500, .fit_points = 200};
constexpr Index kSliceLeaders = 30;
constexpr Index kMostPendingInBar = 1000;
// So many points hold the best of nearly every function.
constexpr Index kMostGreedySlicePicks = 32;
// The spread of each slice's gain is widened so many times. A batch at a new value also teaches what it can
// give, while a gain at a known one can wait; by the plain expected gain, a campaign stays where it began.
constexpr double kSliceOptimism = 4;
// With several outputs the gains also differ by direction, so it is the draws that are widened.
constexpr double kOptimismOfOutputs = 1.5;
// A shortfall counts a little, so that slices without any gain still have an order.
constexpr double kShortfallWeight = 1e-3;
// In standings. Reaches start well beyond the ends of the front, so that extending it counts too.
constexpr double kNearestOrigin = 2.5;
constexpr double kFurthestOrigin = 6;

}  // namespace

SliceGains::SliceGains(const Request& request, Rng& rng)
    : optimism_(request.history.aims ? 1 : kSliceOptimism) {
  request.history.aims ? draw_reaches(request, rng) : draw_scores(request, rng);
  bars_ =
      values_(side_by_side(leaders_, request.history.latest_pending(kMostPendingInBar))).rowwise().maxCoeff();
}

void SliceGains::draw_scores(const Request& request, Rng& rng) {
  const FittedModel model = fit_history(request.space, request.history,
                                        first_indices(request.history.scores.size()), kSliceModel, {}, rng);
  leaders_ = model.best_legal(kSliceLeaders);
  values_ = [functions =
                 PathwiseSamples(model.posterior, kSliceFunctions, rng, {.features = kSliceFourierFeatures})](
                const Matrix& points) { return functions.values(points); };
}

void SliceGains::draw_reaches(const Request& request, Rng& rng) {
  const Aims& aims = *request.history.aims;
  State state;
  const auto outlook =
      std::make_shared<const Outlook>(request.space, request.history, OutputModelOptions(), state, rng);
  const Bar bar = outlook->bar(aims.seeks_compromise());
  Indices leaders = bar.leaders.empty() ? outlook->elite(kSliceLeaders) : bar.leaders;
  leaders.resize(std::min(std::ssize(leaders), kSliceLeaders * aims.objective_count()));
  leaders_ = columns(request.history.points, leaders);

  std::map<Index, PathwiseSamples> functions;
  for (const Index k : aims.needed()) {
    if (const auto& model = outlook->models().of(k))
      functions.try_emplace(k, model->posterior(), kSliceFunctions, rng,
                            PathwiseOptions{.features = kSliceFourierFeatures});
  }
  const Matrix directions =
      rng.normal(bar.standings.count(), kSliceFunctions).cwiseAbs().colwise().normalized();
  const Vector worst = bar.standings.of(outputs_with_medians(request.history)).rowwise().maxCoeff();
  const Vector origin =
      bar.standings.ceilings().cwiseMin(worst.cwiseMax(kNearestOrigin).cwiseMin(kFurthestOrigin));
  values_ = [&aims, outlook, functions, directions, origin, standings = bar.standings,
             spreads = typical_spreads(request.history.outputs)](const Matrix& points) {
    std::map<Index, Matrix> drawn;
    for (const auto& [k, samples] : functions) {
      const Matrix values = samples.values(points);
      drawn[k] = (kOptimismOfOutputs * values).rowwise() - (kOptimismOfOutputs - 1) * values.colwise().mean();
    }
    Matrix outputs = outlook->models().centres(points);
    Matrix reaches(kSliceFunctions, points.cols());
    for (Index s = 0; s < reaches.rows(); ++s) {
      for (const auto& [k, warped] : drawn) {
        if (const auto& model = outlook->models().of(k))
          outputs.row(k) = warped.row(s).unaryExpr([&](double value) { return model->value(value); });
      }
      const Vector broken = violations(aims, outputs, spreads);
      const Matrix ahead = (-standings.of(outputs)).colwise() + origin;
      const Vector reach = (directions.col(s).cwiseInverse().asDiagonal() * ahead).colwise().minCoeff();
      // What falls short only has an order: its distance is of no account.
      const Vector shortfall = broken - reach.cwiseMin(0);
      reaches.row(s) = (shortfall.array() > 0).select(-shortfall.array() / (1 + shortfall.array()), reach);
    }
    return reaches;
  };
}

Vector SliceGains::reach(const Matrix& candidates, Index count) const {
  const Matrix values = values_(candidates);
  if (count >= kMostGreedySlicePicks) return optimistic(values.rowwise().maxCoeff());
  Vector reached = values.rowwise().minCoeff();
  Vector gains(values.cols());
  for (Index pick = 0; pick < count; ++pick) {
    for (Index j = 0; j < values.cols(); ++j) gains[j] = gain(reached.cwiseMax(values.col(j)));
    reached = reached.cwiseMax(values.col(largest(gains, 1)[0]));
  }
  return optimistic(reached);
}

Vector SliceGains::optimistic(const Vector& reached) const {
  const Vector gains = reached - bars_;
  return bars_.array() + gains.mean() + optimism_ * (gains.array() - gains.mean());
}

double SliceGains::gain(const VectorView& reached) const {
  return (reached - bars_).cwiseMax(kShortfallWeight * (reached - bars_)).mean();
}

}  // namespace sober
