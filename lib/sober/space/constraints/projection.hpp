#pragma once

#include <optional>

#include "sober/space/constraints/polytope.hpp"

namespace sober {

struct Projection {
  std::optional<Vector> point;
  /// Without a point: whether the search ran out of steps, and so did not prove that there is none.
  bool gave_up = false;
};

/// A feasible point near `target`, with each variable's distance measured in its `scales`. Without discrete
/// variables it is the nearest, by Goldfarb and Idnani's dual active-set method (1983). With them it comes
/// from rounding or, failing that, is the first that branching finds in at most `most_branches` such
/// projections.
Projection project(const Polytope& polytope, const Vector& target, const Vector& scales, Index most_branches);

}  // namespace sober
