#include "sober/inference/coverage.hpp"

#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// Of the results. The extremes would rest on one of them.
constexpr double kQuantileOfFullMass = 0.9;
constexpr double kQuantileOfSparsest = 0.02;

}  // namespace

Coverage::Coverage(const Frame& frame, const Matrix& units, const Vector& heights) : frame_(frame) {
  Rng rng(0);
  shapes_ = fit_cloud_shapes(frame.to_local(units), normalise(Vector::Zero(units.cols())), rng);
  const Vector densities = log_density(units);
  log_mass_ = quantile(heights - densities, kQuantileOfFullMass);
  excess_ = (heights - densities).maxCoeff() - log_mass_;
  least_full_height_ = log_mass_ + quantile(densities, kQuantileOfSparsest);
}

Vector Coverage::log_density(const Matrix& units) const {
  const Matrix local = frame_.to_local(units);
  if (shapes_.empty()) return -0.5 * local.colwise().squaredNorm();
  return simd::column_log_sum_exp(log_shape_densities(shapes_, local));
}

Vector Coverage::full_heights(const Matrix& units) const {
  return log_mass_ + log_density(units).array();
}

Vector Coverage::log_masses(const Matrix& units, const Vector& heights) const {
  return heights - full_heights(units).cwiseMax(least_full_height_);
}

}  // namespace sober
