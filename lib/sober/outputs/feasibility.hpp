#pragma once

#include "sober/outputs/aims.hpp"

namespace sober {

/// Independent beliefs about outputs × points, in the user's units: the median, and how far below and above
/// it lie the quantiles that a normal variable has at one deviation.
struct Beliefs {
  Matrix centres;
  Matrix below;
  Matrix above;
};

/// ln of the probability that each point meets every outcome constraint. A comparison is linearised from the
/// centre toward its bound, and one that names an output whose centre is NaN is taken to hold.
Vector log_feasibility(const Aims& aims, const Beliefs& beliefs);

/// constraints × results: by how many `units` of its outputs each constraint holds; negative where it does
/// not.
Matrix margins(const Aims& aims, const MatrixView& outputs, const VectorView& units);

/// How far each result is from meeting the constraints, with each output counted in its `units`; 0 where it
/// meets them. A lacking output breaks none.
Vector violations(const Aims& aims, const MatrixView& outputs, const VectorView& units);

/// For each output, a spread of its known values that a few wild ones do not sway; 1 if there is none.
Vector typical_spreads(const MatrixView& outputs);

}  // namespace sober
