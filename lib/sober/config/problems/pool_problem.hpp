#pragma once

#include <filesystem>

#include "sober/config/config_section.hpp"
#include "sober/problems/problem.hpp"
#include "sober/space/fingerprint_options.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// The problem `pool` (docs/pools.md). It has an objective only if its file has values to replay.
Problem read_pool_problem(ConfigSection& config);
/// The same, where the default of the key `fingerprint` depends on the algorithm.
Problem read_pool_with_default(ConfigSection& config, FingerprintKind fingerprint);

/// The table of a pool's `file`, as the resolved `keys` of its problem have it read.
Table read_pool_table(const std::filesystem::path& file, const ConfigValue& keys);

}  // namespace sober
