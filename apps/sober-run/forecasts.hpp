#pragma once

#include <vector>

#include "sober/experiment/campaign.hpp"
#include "sober/problems/problem.hpp"

namespace sober::app {

/// One for each output. One that has too few results, or whose model fails, is NaN, with a notice.
std::vector<Forecast> available_forecasts(const Campaign& campaign, const Problem& problem,
                                          const Matrix& points);

}  // namespace sober::app
