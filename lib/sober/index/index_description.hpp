#pragma once

// index.json, which says what an index is made from and how. It is written first, and never changed.

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "sober/index/shard_file.hpp"
#include "sober/space/fingerprint_options.hpp"

namespace sober {

struct IndexedLibrary {
  /// Without its folder, so that a library may be moved.
  std::string name;
  /// 0 for a pipe.
  std::uintmax_t bytes = 0;
};

/// The choices that shape an index's content.
struct IndexOptions {
  FingerprintOptions fingerprint = {};
  /// As in LibraryOptions.
  std::string smiles = "smiles";
  std::string id = {};
  std::string sheet = {};
  /// Whether a table's other columns are dropped.
  bool bare = false;
  /// The work of half a minute on one core, which is the most that a kill loses.
  Index rows_per_shard = 100'000;

  /// Throws InputError.
  void validate() const;
};

struct IndexDescription {
  std::vector<IndexedLibrary> libraries;
  IndexOptions options;
  /// See fingerprint_recipe.
  std::string recipe;

  [[nodiscard]] ShardPlace place(Index library, Index number) const;
};

/// Whether it is a folder with a description, finished or not.
bool is_index(const std::filesystem::path& folder);

/// Throws InputError, also for another format version.
IndexDescription read_index_description(const std::filesystem::path& folder);

/// Makes the folder an index of this description, or checks that it is one. Several processes may do so at
/// once. Throws InputError if it holds anything else, and RunError if it cannot be written.
void begin_index(const std::filesystem::path& folder, const IndexDescription& description);

std::filesystem::path shard_path(const std::filesystem::path& folder, const ShardPlace& place);

}  // namespace sober
