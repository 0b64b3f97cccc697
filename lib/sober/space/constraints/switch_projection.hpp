#pragma once

#include <optional>

#include "sober/space/constraints/switches.hpp"

namespace sober {

/// `target` with its governing switches made whole, and then thrown, as few and as cheaply as may be, until
/// each row taken alone could hold. Branching is far slower at this, and a large factor on a switch misleads
/// it.
Vector with_fitting_switches(const Polytope& polytope, const Switches& switches, const Vector& target,
                             const Vector& scales);

/// A feasible point near `target` that has the governing switches of `setting`, if `project` finds one.
/// Amounts without room take no part in that search, and so come out exact.
std::optional<Vector> project_under_switches(const Polytope& polytope, const Switches& switches,
                                             const Vector& setting, const Vector& target,
                                             const Vector& scales, Index most_branches);

}  // namespace sober
