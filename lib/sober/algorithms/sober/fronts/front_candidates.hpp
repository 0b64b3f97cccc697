#pragma once

#include "sober/algorithms/sober/fronts/prospects.hpp"
#include "sober/space/point_set.hpp"

namespace sober {

struct Breeding {
  Matrix seeds;
  /// Of each generation.
  Index draws;
  /// With one, the candidates are the seeds' own children, and none is from the prior.
  Index generations;
};

/// Untried candidates for `count` points of a batch. A pool or a small
/// space is searched whole. Elsewhere they are bred on the models, starting from `seeds` and the prior.
Prospects find_prospects(const Space& space, const Quest& quest, const Breeding& breeding,
                         const PointSet& excluded, Index count, Rng& rng);

}  // namespace sober
