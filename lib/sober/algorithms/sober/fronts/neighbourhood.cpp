#include "sober/algorithms/sober/fronts/neighbourhood.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/outputs/feasibility.hpp"
#include "sober/sampling/weights.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

constexpr Index kNeighboursAVariable = 10;
constexpr Index kLeastNeighbours = 40;
constexpr Index kMostNeighbours = 300;
// Of the mean variance, in every direction. Results along a bound or a constraint have none across it.
constexpr double kLeastVarianceShare = 1e-2;
constexpr double kClearlyLessError = 0.8;
// In unit coordinates. Within this, rounding is all that is left.
constexpr double kSmallestNeighbourhood = 1e-12;

Encoding local_encoding(const Space& space, const Matrix& points) {
  const Vector even = Vector::Constant(points.cols(), 1 / static_cast<double>(points.cols()));
  WeightedMoments moments = weighted_moments(ordered_units(space, points), even);
  Matrix& covariance = moments.covariance;
  covariance.diagonal().array() +=
      kLeastVarianceShare * covariance.diagonal().mean() + kSmallestNeighbourhood * kSmallestNeighbourhood;
  // An even spread over a length of 1 has a variance of a twelfth.
  return encode(space, Frame::ellipsoid(space, moments.mean, 12 * covariance));
}

}  // namespace

std::unique_ptr<Neighbourhood> Neighbourhood::of(const Request& request, const Bar& bar, Index centre,
                                                 OutputModelOptions options, State& state, Rng& rng) {
  const Space& space = request.space;
  const Matrix& points = request.history.points;
  if (space.pool() || space.is_grid() || space.ordered().empty()) return nullptr;
  const Indices inside = sides_of(space, points).inside;
  const auto best = std::ranges::find(inside, centre);
  const Index count =
      std::clamp(kNeighboursAVariable * std::ssize(space.ordered()), kLeastNeighbours, kMostNeighbours);
  if (best == inside.end() || std::ssize(inside) < 2 * count) return nullptr;
  const PointMetric metric(space, columns(points, inside));
  const Indices nearest = smallest(metric.distances_to(metric, best - inside.begin()), count);
  options.gp.priors = Priors::rough;
  return std::make_unique<Neighbourhood>(request, bar, indices_at(inside, nearest), options, state, rng);
}

Neighbourhood::Neighbourhood(const Request& request, Bar bar, const Indices& results,
                             const OutputModelOptions& options, State& state, Rng& rng)
    : space_(request.space),
      results_(results),
      points_(columns(request.history.points, results)),
      metric_(space_, points_),
      reach_(metric_.squared_distance(0, metric_, points_.cols() - 1)),
      models_({space_, local_encoding(space_, points_), pending_within(request.history)}, request.history,
              results, options, "local_output_", state, rng),
      bar_(std::move(bar)) {
  if (bar_.standings.count() > 1) return;
  // A single bar is what these models make of their results.
  const Matrix believed = models_.denoised(results);
  const Vector broken = violations(models_.aims(), believed, Vector::Ones(believed.rows()));
  const Vector standings = bar_.standings.of(believed).transpose();
  const double best = (broken.array() > 0).select(kInfinity, standings).minCoeff();
  if (std::isfinite(best)) bar_.front = Matrix::Constant(1, 1, best);
}

bool Neighbourhood::improves_on(const OutputModels& others, Index output) const {
  return models_.squared_error(output, results_) < kClearlyLessError * others.squared_error(output, results_);
}

Vector Neighbourhood::log_membership(const Matrix& points) const {
  const PointMetric others(space_, points);
  Vector logs(points.cols());
  for (Index j = 0; j < logs.size(); ++j)
    logs[j] = others.squared_distance(j, metric_, 0) <= reach_ ? 0 : -kInfinity;
  return logs;
}

Matrix Neighbourhood::pending_within(const History& history) const {
  const Vector logs = log_membership(history.pending);
  Indices within = first_indices(logs.size());
  std::erase_if(within, [&](Index j) { return logs[j] < 0; });
  within.resize(std::min(std::ssize(within), points_.cols()));
  return columns(history.pending, within);
}

}  // namespace sober
