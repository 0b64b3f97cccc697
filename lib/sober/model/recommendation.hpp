#pragma once

#include <optional>

#include "sober/core/goal.hpp"
#include "sober/model/history.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// The result to trust when values are noisy, for then the best observed one is partly luck.
struct Recommendation {
  Vector point;
  /// The posterior mean and deviation of its value without noise, in the user's units and sign.
  double mean = 0;
  double sd = 0;
  /// The deviation of the noise, as fitted.
  double noise_sd = 0;
};

/// The legal result of the largest posterior mean, under a GP on the unwarped scores of up to 400 results
/// around the best. It depends on the results alone. Nothing under Goal::evidence, or if there are under 10
/// results, the noise is under 1% of their deviation and none is suspect, or the fit fails. It is that of
/// `review_results`.
std::optional<Recommendation> recommend(const Space& space, const History& history, Goal goal);

}  // namespace sober
