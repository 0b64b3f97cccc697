#pragma once

#include "sober/tables/results_table.hpp"

namespace sober {

/// The `points` of a pool's results, with any `warnings` and `wider_space` that matching them gives.
Results read_pool_results(const Table& table, const Space& space);

}  // namespace sober
