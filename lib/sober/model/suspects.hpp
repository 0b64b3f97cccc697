#pragma once

#include "sober/model/noise_model.hpp"

namespace sober {

/// Those of `points`, other than the one at `own`, that lie so near `point` that their results should agree
/// with its.
Indices close_neighbours(const Space& space, const Matrix& points, const VectorView& point, Index own = -1);

struct Screening {
  /// Of the results that are not suspect.
  Posterior model;
  Indices suspects;
  /// For each result, what the trusted others predict of its value, noise included.
  Prediction expected;
};

/// Finds the few results that are far from what their neighbours predict, as after a slip in typing, while
/// the others agree with each other. One is not suspect if a close neighbour bears it out, or if it fits on a
/// log scale, as the top of a sharp peak does. Only the results at `modelled` enter the model. Throws
/// NumericalError.
Screening screen_results(const Space& space, const Measurements& results, const Indices& modelled, Rng& rng);

}  // namespace sober
