#pragma once

#include "sober/space/space.hpp"

namespace sober {

/// About `count` legal points that take after the parents, which need not be legal themselves: crosses of
/// two, steps along the difference of two others (Storn and Price, 1997), and changes to a few variables at
/// any scale. They may repeat. The space is no pool.
Matrix breed(const Space& space, const MatrixView& parents, Index count, Rng& rng);

/// The legal points nearest to these unit coordinates, where there are any.
Matrix legal_from_unit(const Space& space, const MatrixView& units);

}  // namespace sober
