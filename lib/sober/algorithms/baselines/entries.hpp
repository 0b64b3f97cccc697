#pragma once

#include <vector>

#include "sober/algorithms/entry.hpp"

namespace sober::baselines {

/// `others`, followed by the baselines of batch optimisation.
std::vector<AlgorithmEntry> with_baselines(std::vector<AlgorithmEntry> others);

}  // namespace sober::baselines
