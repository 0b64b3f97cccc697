#pragma once

#include "sober/algorithms/sober/fronts/prospects.hpp"
#include "sober/space/point_set.hpp"

namespace sober {

/// Untried candidates for `count` points of a batch, found among about `draws` at a time. A pool or a small
/// space is searched whole. Elsewhere they are bred on the models, starting from `seeds` and the prior.
Prospects find_prospects(const Space& space, const Quest& quest, const Matrix& seeds,
                         const PointSet& excluded, Index count, Index draws, Rng& rng);

}  // namespace sober
