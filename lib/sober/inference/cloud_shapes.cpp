#include "sober/inference/cloud_shapes.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// Both bound the cost of a fit.
constexpr Index kMostShapes = 14;
constexpr Index kMostShapePoints = 1200;
// For each variable: the effective points that a part gets on average, and the fewest that it is kept with.
constexpr double kShapePointsAVariable = 8;
constexpr double kLeastShapePointsAVariable = 2;
constexpr int kShapeSteps = 6;
// Of a part's mean variance, in every direction.
constexpr double kShapeRidge = 1e-6;

// Parts × points: 1 for the nearest of some centres that lie far apart (Arthur and Vassilvitskii, 2007).
Matrix first_parts(const Matrix& points, const Vector& weights, Index count, Rng& rng) {
  Vector nearest = Vector::Constant(points.cols(), kInfinity);
  Indices parts(points.cols(), 0);
  for (Index k = 0; k < count; ++k) {
    const Index centre =
        rng.pick(k == 0 ? weights : Vector(weights.array() * (nearest.array().sqrt() + 1e-9)));
    const Vector squares = (points.colwise() - points.col(centre)).colwise().squaredNorm();
    for (Index j = 0; j < squares.size(); ++j) {
      if (squares[j] < nearest[j]) parts[j] = k;
    }
    nearest = nearest.cwiseMin(squares);
  }
  Matrix shares = Matrix::Zero(count, points.cols());
  for (Index j = 0; j < points.cols(); ++j) shares(parts[j], j) = 1;
  return shares;
}

std::vector<CloudShape> shapes_of_parts(const Matrix& points, const Vector& weights, const Matrix& parts) {
  const auto size = static_cast<double>(points.rows());
  std::vector<CloudShape> shapes(parts.rows());
  parallel_for(parts.rows(), [&](Index k) {
    const Vector own = weights.cwiseProduct(parts.row(k).transpose());
    const double share = own.sum();
    if (!(share > 1e-6) || effective_size(own) < kLeastShapePointsAVariable * (size + 1)) return;
    WeightedMoments moments = weighted_moments(points, own / share);
    // A covariance from few points is too narrow in some directions.
    moments.covariance *= 1 + size / effective_size(own);
    moments.covariance.diagonal().array() += kShapeRidge * (moments.covariance.trace() / size + kShapeRidge);
    const Matrix lower = cholesky(moments.covariance);
    shapes[k] = {share, moments.mean, lower, lower_inverse(lower)};
  });
  std::erase_if(shapes, [](const CloudShape& shape) { return shape.share == 0; });
  return shapes;
}

Matrix parts_of_shapes(const Matrix& points, const std::vector<CloudShape>& shapes) {
  const Matrix logs = log_shape_densities(shapes, points);
  return (logs.rowwise() - simd::column_log_sum_exp(logs).transpose()).array().max(-60).exp();
}

}  // namespace

Matrix log_shape_densities(const std::vector<CloudShape>& shapes, const Matrix& points) {
  Matrix logs(std::ssize(shapes), points.cols());
  parallel_blocks(points.cols(), 300, [&](Index first, Index count) {
    for (Index k = 0; k < logs.rows(); ++k) {
      logs.row(k).segment(first, count) =
          std::log(shapes[k].share) - shapes[k].log_volume() -
          0.5 * shapes[k].squared_distances(points.middleCols(first, count)).transpose().array();
    }
  });
  return logs;
}

Vector CloudShape::squared_distances(const MatrixView& points) const {
  return column_squared_norms(product(inverse, points.colwise() - mean));
}

double CloudShape::log_volume() const {
  return lower.diagonal().array().log().sum();
}

std::vector<CloudShape> fit_cloud_shapes(const Matrix& points, const Vector& weights, Rng& rng) {
  const QuadratureRule kept = compress(weights, kMostShapePoints, rng);
  const Matrix cloud = columns(points, kept.points);
  const auto count = std::min(
      kMostShapes, static_cast<Index>(effective_size(kept.weights) /
                                      (kShapePointsAVariable * static_cast<double>(points.rows() + 1))));
  if (points.rows() == 0) return {};
  std::vector<CloudShape> shapes =
      shapes_of_parts(cloud, kept.weights, first_parts(cloud, kept.weights, std::max<Index>(count, 1), rng));
  for (int step = 1; step < kShapeSteps && shapes.size() > 1; ++step)
    shapes = shapes_of_parts(cloud, kept.weights, parts_of_shapes(cloud, shapes));
  return shapes;
}

}  // namespace sober
