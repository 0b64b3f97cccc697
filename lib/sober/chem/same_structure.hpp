#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sober/core/bit_rows.hpp"

/// Which molecules are the same. A canonical SMILES decides, but is costly, so it is worked out only for
/// those whose fingerprints are equal.
namespace sober {

/// For each molecule, the position of the first with its structure, which is mostly its own.
Indices first_with_same_structure(const std::vector<std::string>& smiles, const BitRows& fingerprints,
                                  const std::filesystem::path& cache_folder);

/// For each wanted molecule, the first position of its structure in the library, or −1.
Indices find_structures(const std::vector<std::string>& wanted, const BitRows& wanted_fingerprints,
                        const std::vector<std::string>& library, const BitRows& library_fingerprints);

}  // namespace sober
