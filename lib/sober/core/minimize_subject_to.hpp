#pragma once

#include <functional>

#include "sober/core/types.hpp"

namespace sober {

/// For each point, a column: the value to minimise, then values that must not be above 0.
using ConstrainedFunction = std::function<Matrix(const Matrix& points)>;

/// The best point that SLSQP (Kraft, 1988) meets in about `steps` steps within the bounds: of those that are
/// feasible, the one of least value, or else the least infeasible. Slopes are central differences, so
/// coordinates and values should be of order 1.
Vector minimize_subject_to(const ConstrainedFunction& function, const Vector& start, const Vector& lower,
                           const Vector& upper, Index steps);

}  // namespace sober
