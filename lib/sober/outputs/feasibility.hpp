#pragma once

#include "sober/outputs/aims.hpp"

namespace sober {

/// ln of the probability that each of some points meets every outcome constraint. Both matrices are outputs ×
/// points: the centres and deviations of independent normal beliefs. A comparison is linearised about the
/// centre, and one that names an output whose centre is NaN is taken to hold.
Vector log_feasibility(const Aims& aims, const MatrixView& centres, const MatrixView& deviations);

/// How far each result is from meeting the constraints, with each output counted in its `units`; 0 where it
/// meets them. A lacking output breaks none.
Vector violations(const Aims& aims, const MatrixView& outputs, const VectorView& units);

/// For each output, a spread of its known values that a few wild ones do not sway; 1 if there is none.
Vector typical_spreads(const MatrixView& outputs);

}  // namespace sober
