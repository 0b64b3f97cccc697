#pragma once

#include "sober/model/history.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// All results of a history with aims, in the order in which a model of bounded size should take them. They
/// come in turn from along the front, from near it or just beyond a constraint, and from anywhere. Beyond the
/// first `most`, the order is random.
Indices ranked_results(const Space& space, const History& history, Index most, Rng& rng);

/// The outputs, with the median of the others for each that is lacking, or 0 for an objective that all lack.
Matrix outputs_with_medians(const History& history);

}  // namespace sober
