#pragma once

#include "sober/core/random.hpp"

namespace sober {

/// `count` of the points, in random order, that follow the same law as all of them but cover it more evenly:
/// one from each of `count` equally full cells, made by halving along the widest coordinate.
Indices stratified_subset(const Matrix& points, Index count, Rng& rng);

/// Likewise, but each cell gives the point that brings the subset's mean nearest to that of all the points.
Indices balanced_subset(const Matrix& points, Index count, Rng& rng);

}  // namespace sober
