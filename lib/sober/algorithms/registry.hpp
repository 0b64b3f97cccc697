#pragma once

#include <memory>
#include <vector>

#include "sober/algorithms/entry.hpp"
#include "sober/space/fingerprint_options.hpp"

namespace sober {

const std::vector<AlgorithmEntry>& algorithm_registry();

/// The optimiser with which an evidence method climbs to the top of a posterior. The registry alone knows
/// more than one method.
std::shared_ptr<const Algorithm> default_climber();

/// `sober`, with no option changed.
std::shared_ptr<const Algorithm> default_sober(const Space& space);

/// The presets that follow the paper keep its bits.
FingerprintKind default_fingerprint(std::string_view algorithm);

}  // namespace sober
