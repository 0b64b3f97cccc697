#pragma once

#include "sober/algorithms/sober/region.hpp"
#include "sober/sampling/candidates.hpp"

namespace sober {

/// Weighted candidates from `target` within the region, with the proposal and the number of draws that suit
/// it. The joint proposal starts from `seeds`, best first, or else from the region's best results.
Candidates sample_region(const Request& request, const Landscape& landscape, const Region& region,
                         const SoberOptions& options, const Target& target, const PointSet& excluded,
                         Rng& rng, const Matrix& seeds = {});

}  // namespace sober
