#pragma once

#include <functional>

#include "sober/core/types.hpp"

namespace sober {

/// Returns the value at `x` and fills `gradient`. It may return infinity, or throw NumericalError, to refuse
/// `x`.
using SmoothFunction = std::function<double(const Vector& x, Vector& gradient)>;

struct Minimum {
  Vector x;
  /// Infinite if every point was refused.
  double value = kInfinity;
};

/// The best point that bounded L-BFGS meets within `evaluations` calls. It stops early when a step is shorter
/// than `tolerance`. Throws RunError if NLopt refuses the job.
Minimum minimize(const SmoothFunction& function, const Vector& start, const Vector& lower,
                 const Vector& upper, Index evaluations, double tolerance);

}  // namespace sober
