#pragma once

#include "sober/core/random.hpp"
#include "sober/core/types.hpp"

namespace sober {

/// `share` × `count`, rounded down. 0.7 × 90 gives 63, though it falls just short in doubles.
inline Index part_of(Index count, double share) {
  return static_cast<Index>(share * static_cast<double>(count) + 1e-9);
}

/// How to make do with fewer results: the best, where a model matters most, and the rest at random, so that
/// it still knows the poor places.
struct Subsample {
  /// 0 means all.
  Index limit = 0;
  /// Of the limit.
  double best_share = 0;

  /// Out of `ranked`, which is best first. The best stay in front, in their order.
  [[nodiscard]] Indices of_ranked(Indices ranked, Rng& rng) const;
  /// Positions among the values, of which larger is better.
  [[nodiscard]] Indices of_values(const VectorView& values, Rng& rng) const;
};

}  // namespace sober
