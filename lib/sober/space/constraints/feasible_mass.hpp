#pragma once

#include "sober/core/random.hpp"
#include "sober/space/constraints/elimination.hpp"

namespace sober {

/// ln of the prior's mass in a polytope. Under equalities with continuous variables, that is the density of
/// the elimination's residuals at 0. Estimated by importance sampling from the product of the marginals of
/// `samples`, which are feasible draws, so that a tiny mass is no harder than a large one. −∞ if no draw is
/// feasible.
double log_feasible_mass(const Polytope& polytope, const Elimination& elimination, const Matrix& samples,
                         Rng& rng);

}  // namespace sober
