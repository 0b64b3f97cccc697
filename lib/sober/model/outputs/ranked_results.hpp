#pragma once

#include "sober/model/history.hpp"
#include "sober/space/space.hpp"

namespace sober {

struct RankedResults {
  Indices all;
  /// The first of them but those from anywhere.
  Indices best;
};

/// The same results, with those moved to the end that crowd one before them, until there are `wanted` others.
/// A crowd adds little to a model of the whole space, and draws its fit toward a tiny noise at any price.
Indices uncrowded_first(const Space& space, const Matrix& points, const Indices& ranked, Index wanted);

/// All results of a history with aims, in the order in which a model of bounded size should take them. They
/// come in turn from along the front, from near it or just beyond a constraint, and from anywhere. Beyond the
/// first `most`, the order is random.
RankedResults ranked_results(const Space& space, const History& history, Index most, Rng& rng);

/// The outputs, with the median of the others for each that is lacking, or 0 for an objective that all lack.
Matrix outputs_with_medians(const History& history);

}  // namespace sober
