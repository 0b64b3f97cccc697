#pragma once

#include "sober/space/constraints/polytope.hpp"

namespace sober {

/// A polytope's equalities, solved for some of its variables: rows · x = values, where row k has a 1 for
/// pivots[k] and a 0 for the other pivots. Redundant equalities are left out.
struct Elimination {
  explicit Elimination(const Polytope& polytope);

  /// Overwrites the pivots of x with the values that its other variables imply.
  void solve(Vector& x) const;

  /// Continuous variables where there are any, and those come first.
  Indices pivots;
  /// The variables that are neither pivots nor fixed.
  Indices free;
  Matrix rows;
  Vector values;
};

}  // namespace sober
