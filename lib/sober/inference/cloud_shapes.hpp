#pragma once

#include <vector>

#include "sober/core/random.hpp"

namespace sober {

/// A Gaussian in the shape of one part of a cloud.
struct CloudShape {
  double share = 0;
  Vector mean;
  /// The Cholesky factor of its covariance, and the inverse of that.
  Matrix lower;
  Matrix inverse;

  /// From its mean to each point, squared and in its deviations.
  [[nodiscard]] Vector squared_distances(const MatrixView& points) const;
  /// Of its determinant's root.
  [[nodiscard]] double log_volume() const;
};

/// Shapes × points: ln of each one's share times its density, up to one constant.
Matrix log_shape_densities(const std::vector<CloudShape>& shapes, const Matrix& points);

/// Several frames along a ridge, or across a funnel's scales: a mixture fitted by expectation-maximisation to
/// whitened points, whose weights sum to 1. It has as many parts as their effective number supports, which
/// may be none.
std::vector<CloudShape> fit_cloud_shapes(const Matrix& points, const Vector& weights, Rng& rng);

}  // namespace sober
