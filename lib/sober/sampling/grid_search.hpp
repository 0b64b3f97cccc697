#pragma once

#include "sober/sampling/climb.hpp"
#include "sober/space/point_set.hpp"

namespace sober {

/// Up to `count` legal points of a grid that are not `excluded`, of the largest `function` first. It is
/// worked out at about `budget` points: all, if there are no more, and otherwise the `starts` and the
/// neighbours of the best so far.
Matrix best_of_grid(const Space& space, const BatchFunction& function, const Matrix& starts,
                    const PointSet& excluded, Index count, Index budget);

}  // namespace sober
