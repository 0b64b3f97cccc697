#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/model/review.hpp"

namespace sober {

/// `next_batch` on the review's scores. A suspect that would be the best result may be a narrow peak, so the
/// batch begins with a point close beside it, whose result will bear it out or not. Where there is no such
/// point, or no room for one, the suspect counts as equal to the best trusted result.
Batch reviewed_batch(const Algorithm& algorithm, const Request& request, const Review& review, Rng& rng);

}  // namespace sober
