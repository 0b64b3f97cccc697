#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/bit_rows.hpp"
#include "sober/core/options.hpp"
#include "sober/space/fingerprint_options.hpp"

namespace sober {

inline constexpr std::size_t kLongestSmiles = 5000;

struct MorganOptions {
  Index radius = 3;
  Index bits = 2048;

  [[nodiscard]] FingerprintOptions as_fingerprint() const {
    return {FingerprintKind::morgan_bits, radius, bits};
  }
  void read(OptionReader& reader) {
    FingerprintOptions options = as_fingerprint();
    options.read(reader);
    *this = {options.radius, options.bits};
  }
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// Of the RDKit that this build uses; empty if it was built without.
std::string rdkit_version();

/// RDKit's Morgan fingerprints, without chirality, in parallel. A SMILES that is blank, longer than
/// kLongestSmiles or not a valid molecule gets a blank row. `progress` is told how many are done, one call at
/// a time. Throws InputError in a build without RDKit.
BitRows morgan_fingerprints(const std::vector<std::string>& smiles, const MorganOptions& options = {},
                            const std::function<void(Index)>& progress = {});

/// A text that every spelling of a structure shares, and that stereoisomers do not: the canonical SMILES,
/// with any stereo groups as a CXSMILES extension. Empty where there is no fingerprint. It may be called from
/// several threads, and throws InputError in a build without RDKit.
std::string canonical_smiles(std::string_view smiles);

/// Likewise for a molfile of version 2000 or 3000. Empty if it is damaged, or is no valid molecule.
std::string molfile_smiles(std::string_view molfile);

}  // namespace sober
