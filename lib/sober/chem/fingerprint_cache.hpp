#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/load_reporter.hpp"

namespace sober {

/// SOBER_CACHE_DIR, else sober-run/ in XDG_CACHE_HOME, else in ~/.cache. Empty, for no cache, if
/// SOBER_CACHE_DIR is set to nothing or there is no home.
std::filesystem::path standard_cache_folder();

/// fingerprints_of, kept in `folder` under a digest of the SMILES, the options and RDKit's version. A
/// damaged file is made again, and a folder that cannot be written only costs a notice. Fewer than 1,000
/// SMILES are not worth a file.
BitRows cached_fingerprints_of(const std::vector<std::string>& smiles, const FingerprintOptions& options,
                               const std::filesystem::path& folder, const LoadReporter& reporter);
/// Likewise for morgan_fingerprints.
BitRows cached_fingerprints(const std::vector<std::string>& smiles, const MorganOptions& options,
                            const std::filesystem::path& folder, const LoadReporter& reporter);

/// canonical_smiles or molfile_smiles of each text, in parallel, and cached in the same way.
std::vector<std::string> cached_canonical_smiles(const std::vector<std::string_view>& smiles,
                                                 const std::filesystem::path& folder);
std::vector<std::string> cached_molfile_smiles(const std::vector<std::string_view>& molfiles,
                                               const std::filesystem::path& folder);

}  // namespace sober
