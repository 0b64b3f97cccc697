#pragma once

// What `problem: pool` does differently where its file is an index.

#include <filesystem>
#include <string>
#include <vector>

#include "sober/config/config_section.hpp"
#include "sober/space/pool.hpp"

namespace sober {

/// Reads `smiles` and the fingerprint's keys, which default to the index's and may not differ from them.
/// Returns the name of the column of SMILES.
std::string read_index_keys(ConfigSection& config, const std::filesystem::path& folder);

/// Also reads `shortlist`. `id` is empty if the config has none.
Pool read_index_pool(ConfigSection& config, const std::filesystem::path& folder, const std::string& smiles,
                     const std::string& id);

struct IndexValues {
  /// outputs × candidates, with NaN where there is no value. Empty if the index has none of the columns.
  Matrix values;
  /// Whether a cell has a word such as PENDING.
  bool has_pending = false;
};

IndexValues read_index_values(const std::filesystem::path& folder, const std::vector<std::string>& outputs);

}  // namespace sober
