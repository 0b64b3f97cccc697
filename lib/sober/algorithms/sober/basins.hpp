#pragma once

#include "sober/algorithms/sober/landscape.hpp"

namespace sober {

/// A result with no better one nearby, which may lie under another peak than the best result does.
struct Basin {
  Index leader;
  /// Most of the way to the nearest better result.
  double radius;
};

/// Up to `count` basins that may yet overtake the best result: the best half, then the most isolated. A basin
/// retires when its recent results have closed little of its gap to the best. All of this is read from the
/// history, so it needs no state.
std::vector<Basin> rival_basins(const Landscape& landscape, Index count);

}  // namespace sober
