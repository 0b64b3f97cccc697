#include "sober/algorithms/forecast_values.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sober/algorithms/registry.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/subsample.hpp"
#include "sober/gp/unwarp.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

// With fewer, the deviation is itself hardly known.
constexpr Index kLeastForecastPoints = 5;
// The model costs the cube of their number, and each forecast the square. Forecasts are wanted everywhere, so
// few of them are chosen for being good.
constexpr Subsample kForecastResults = {.limit = 4000, .best_share = 0.1};
// The GP takes its level, noise and length scales for known, though they were fitted to the same results. As
// in regression, that adds to the variance about their number over that of the results.
constexpr double kResultsSpentOnFit = 12;

// A model leaves out a variable that is held, unless results vary it. If only the points do, it must still
// be there, or it would seem known to have no effect.
Space space_to_forecast_in(const Space& space, const Matrix& results, const MatrixView& points) {
  if (!space.has_geometry() || points.cols() == 0) return space;
  Matrix ends = results.col(0).replicate(1, 2);
  for (Index i = 0; i < space.dimension(); ++i) {
    const Variable& variable = space.variable(i);
    if (variable.is_fixed() && (results.row(i).array() == variable.low).all())
      ends.row(i) << points.row(i).minCoeff(), points.row(i).maxCoeff();
  }
  const bool is_varied = ends.col(0) != results.col(0) || ends.col(1) != results.col(0);
  return is_varied ? spanning_space(space, side_by_side(results, ends)) : space;
}

}  // namespace

std::optional<std::string> forecast_obstacle(const History& history) {
  PointSet measured(history.points.rows());
  for (Index j = 0; j < history.points.cols(); ++j) {
    if (std::isfinite(history.scores[j])) measured.insert(history.points.col(j));
  }
  if (measured.size() < kLeastForecastPoints) {
    return fmt::format(
        "there are too few results for a model: it needs them at {} different points, and has {}",
        kLeastForecastPoints, measured.size());
  }
  if (!(history.scores.array() < history.scores.maxCoeff() && history.scores.array().isFinite()).any())
    return "no two results differ, so there is nothing for a model to learn from";
  return std::nullopt;
}

Forecast forecast_values(const Algorithm& algorithm, const Request& request, const MatrixView& points,
                         Rng& rng) {
  const SerialBlas serial;
  if (is_stored(request.space)) {
    const auto excerpt =
        PoolExcerpt::for_model(*request.space.pool(), side_by_side(request.history.tried_points(), points));
    const History history = excerpt.local(request.history);
    return forecast_values(algorithm, {excerpt.space(), history, request.goal}, excerpt.local(points), rng);
  }
  const Indices kept = kForecastResults.of_values(request.history.scores, rng);
  const Vector scores = entries(request.history.scores, kept);
  History history(request.space.dimension());
  history.points = columns(request.history.points, kept);
  // Penalty values stay pulled in, or the least chance of one would swamp every mean.
  history.scores = tame(scores);
  const double unit = units_of_tamed(scores, history.scores);

  const Space space = space_to_forecast_in(request.space, history.points, points);
  const Request whole{space, history, request.goal};
  std::optional<Posterior> model = algorithm.whole_model(whole, rng);
  if (!model) model = default_sober(space)->whole_model(whole, rng);
  if (!model) throw NumericalError("there is no model");

  Prediction beliefs = model->predict(points);
  // A kernel overflows at a point that is absurdly far away, where results say nothing.
  const Eigen::ArrayX<bool> is_known = beliefs.mean.array().isFinite() && beliefs.variance.array().isFinite();
  beliefs.mean = is_known.select(beliefs.mean, model->level().mean);
  beliefs.variance = is_known.select(beliefs.variance, model->level().variance);
  beliefs.variance.array() += model->noise_variance();
  beliefs.variance *= 1 + kResultsSpentOnFit / static_cast<double>(scores.size());
  const Prediction tamed = Unwarp(model->values(), history.scores).moments(beliefs);
  Forecast forecast{to_score(request.goal, 1) * (scores.maxCoeff() + unit * tamed.mean.array()),
                    unit * tamed.variance.cwiseSqrt()};
  if (!forecast.mean.allFinite() || !forecast.sd.allFinite())
    throw NumericalError("a prediction is not finite");
  return forecast;
}

}  // namespace sober
