#pragma once

#include "sober/algorithms/entry.hpp"

namespace sober {

/// The optimisers' entries, and those of the evidence baselines. Under Goal::evidence, `sober`, `sober-lfi`
/// and `random` make their evidence methods, and any other optimiser has an obstacle.
std::vector<AlgorithmEntry> with_evidence_entries(std::vector<AlgorithmEntry> optimisers);

}  // namespace sober
