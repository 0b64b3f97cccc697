#pragma once

#include "sober/algorithms/sober/fronts/prospects.hpp"
#include "sober/selection/quadrature_step.hpp"

namespace sober {

/// `count` of the prospects, or as many as there are. π is the probability of improving the front times that
/// of meeting every constraint. Under `mixed` and `greedy` the first points are those that are expected to
/// close the widest gaps, and have no weight. The rest are a quadrature of π, for the sum of the outputs'
/// covariances.
Selection select_for_front(const Quest& quest, const Prospects& prospects, Index count, QuadratureStep step,
                           Rng& rng);

}  // namespace sober
