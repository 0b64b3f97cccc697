#pragma once

#include <functional>
#include <memory>

#include "sober/gp/stationary_kernel.hpp"

namespace sober {

/// Points as vectors of length 1, one a column.
using Directions = std::function<Matrix(const MatrixView& points)>;

/// A stationary kernel times the squared cosine between two points' directions. With directions along (1, z),
/// and values divided by 1 + |z|², it models a quadratic in z whose coefficients vary smoothly. Long length
/// scales then say that a variable is Gaussian given the others, as in a funnel or along a curved ridge.
///
/// Its last parameters weigh kinds of noise, whose variances at the fitted points are the columns of
/// `noise_shapes`. They are in the Gram matrix alone: a Posterior takes them as its `extra_noise`.
class PeakKernelFamily final : public KernelFamily {
 public:
  /// A direction has `size` entries. Without `directions`, it is the stationary kernel.
  PeakKernelFamily(StationaryFamily stationary, Directions directions, Index size, Matrix noise_shapes);

  [[nodiscard]] ParameterPrior prior() const override;
  [[nodiscard]] std::shared_ptr<const Kernel> kernel(const Vector& parameters) const override;
  /// Only for the fitted points.
  [[nodiscard]] std::function<Gram(const Vector&)> gram(const MatrixView& points) const override;

  /// Between a kind of noise's parameter, and its ratio to the signal's variance.
  static double noise_parameter(double ratio);
  static Vector noise_ratios(const Vector& parameters);

 private:
  StationaryFamily stationary_;
  Directions directions_;
  Index size_;
  Matrix noise_shapes_;
};

}  // namespace sober
