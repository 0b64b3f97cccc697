#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/bit_rows.hpp"
#include "sober/space/fingerprint_options.hpp"

namespace sober {

/// Overwrites `row`, which has options.words() words. False, leaving it blank, for a SMILES that is blank,
/// longer than kLongestSmiles or not a valid molecule. It may be called from several threads, and throws
/// InputError in a build without RDKit.
///
/// A feature that occurs k times sets k bits, each by a hash of the feature and its number. The Tanimoto
/// similarity of such rows is, but for collisions, the MinMax similarity Σ min(x, y) / Σ max(x, y) of the
/// counts.
bool write_fingerprint(std::string_view smiles, const FingerprintOptions& options,
                       std::span<std::uint64_t> row);

/// A row for each SMILES, in parallel. `progress` is told how many are done, one call at a time.
BitRows fingerprints_of(const std::vector<std::string>& smiles, const FingerprintOptions& options,
                        const std::function<void(Index)>& progress = {});

/// Equal for two builds and options only if their fingerprints are: it goes into the name of what is stored.
std::string fingerprint_recipe(const FingerprintOptions& options);

}  // namespace sober
