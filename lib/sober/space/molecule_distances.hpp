#pragma once

#include "sober/space/pool.hpp"

namespace sober {

/// Between the points of a pool, by the molecules in one of its columns: the mean of 1 − T, for the Tanimoto
/// similarity T, and of 1 if they differ at all. Both are squared distances, as T is an inner product of unit
/// vectors. Unrelated molecules lie 1 apart, as two categories do. `features` must outlive it.
SquaredDistances molecule_distances(const FeatureTable& features, Index column);

}  // namespace sober
