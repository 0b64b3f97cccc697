#pragma once

#include <functional>

#include "sober/space/frame.hpp"

namespace sober {

/// Values of many points at once.
using BatchFunction = std::function<Vector(const Matrix& points)>;

/// The point itself, then each that differs from it in one discrete variable. They may break constraints.
Matrix single_changes(const Space& space, const Vector& point, bool hold_unordered);

/// A local maximum of `function` near `start`. It alternates L-BFGS on the continuous variables, within
/// `reach` of the start in the frame's coordinates, with steepest ascent over single changes of the others.
/// With `hold_unordered`, binary and categorical variables keep their values.
Vector climb(const Space& space, const Frame& frame, const BatchFunction& function, const Vector& start,
             double reach, bool hold_unordered = false);

}  // namespace sober
