#pragma once

#include "sober/config/config_section.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

/// The problem `pool` (docs/pools.md). It has an objective only if its file has values to replay.
Problem read_pool_problem(ConfigSection& config);

}  // namespace sober
