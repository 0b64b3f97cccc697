#pragma once

#include "sober/algorithms/algorithm.hpp"

namespace sober {

/// `propose` for a stored pool, with any method. One pass of a linear screen draws up a shortlist, and the
/// method works on that and the results as on a pool in memory. A pool no larger than the shortlist is taken
/// whole. The diagnostic `shortlist` counts the candidates that the method saw, results included.
Batch propose_from_store(const Algorithm& algorithm, const Request& request, Rng& rng);

}  // namespace sober
