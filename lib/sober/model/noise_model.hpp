#pragma once

#include "sober/model/fitted_model.hpp"

namespace sober {

/// Of the values' variance. Less noise is what a smooth kernel makes of an exact function's finest detail.
inline constexpr double kLeastNoiseShare = 1e-4;

/// Measured results, as they are or on any other scale.
struct Measurements {
  Matrix points;
  Vector values;
  /// The variance of each that is known beforehand; empty if none is.
  Vector known_variances = {};

  [[nodiscard]] Measurements subset(const Indices& positions) const;
};

/// A GP whose job is to tell noise from signal. It fits one noise for all, beyond any known variances. The
/// space must outlive it. Throws NumericalError.
Posterior fit_noise_model(const Space& space, const Measurements& results, Rng& rng);

}  // namespace sober
