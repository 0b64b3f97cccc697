#pragma once

#include "sober/core/random.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// A log-likelihood's noise, as results at the same point show it. No model can tell noise from its own
/// misfit.
struct RepeatNoise {
  RepeatNoise() = default;
  /// From those of the results at `among` that lie at one point, or as near as `repeats_of` puts them.
  RepeatNoise(const Space& space, const Matrix& points, const Vector& values, const Indices& among);

  [[nodiscard]] bool is_noticeable() const;
  /// The largest that the repeats leave likely; 0 if they are too few to tell.
  [[nodiscard]] double plausible_variance() const;

  double variance = 0;
  /// The results that repeat an earlier one.
  Index repeats = 0;
};

/// Up to `count` new points, each too near one of the results at `among` for a likelihood to differ but by
/// its noise. Without continuous variables there are none.
Matrix repeats_of(const Space& space, const Matrix& points, const Indices& among, Index count, Rng& rng);

}  // namespace sober
