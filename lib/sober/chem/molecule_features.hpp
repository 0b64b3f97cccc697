#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "sober/space/fingerprint_options.hpp"

namespace sober {

/// What RDKit says of a molecule, for a fingerprint to be made of. Only what its kind needs is filled.
struct MoleculeFeatures {
  /// The numbers of the Morgan bits that are on.
  std::vector<int> bits;
  /// Each Morgan feature, and how often it occurs.
  std::vector<std::pair<std::uint32_t, int>> counts;
  /// For each atom, its code in an atom pair: the element, and the numbers of neighbours and π electrons.
  std::vector<std::uint32_t> atom_codes;
  std::vector<std::vector<std::uint32_t>> neighbours;
};

/// Empty for what is no valid molecule. Throws InputError in a build without RDKit.
MoleculeFeatures molecule_features(std::string_view smiles, const FingerprintOptions& options);

}  // namespace sober
