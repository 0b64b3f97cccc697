#pragma once

#include <filesystem>
#include <vector>

#include "sober/core/load_reporter.hpp"
#include "sober/index/index_description.hpp"

namespace sober {

/// One of several processes that make an index together, without a word between them.
struct IndexTask {
  /// From 0.
  Index number = 0;
  Index count = 1;
};

/// Of one task's shards, whether it made them or found them.
struct IndexSummary {
  Index molecules = 0;
  Index left_out = 0;
  Index shards = 0;
  /// Those that were there, and whole.
  Index kept_shards = 0;
  std::uintmax_t bytes = 0;
};

/// Writes the task's shards that are missing, damaged or out of date. The files do not depend on the number
/// of tasks or threads, nor on interruptions. Throws InputError, and RunError if it cannot write.
IndexSummary build_index(const std::vector<std::filesystem::path>& libraries,
                         const std::filesystem::path& folder, const IndexOptions& options = {},
                         const IndexTask& task = {}, const LoadReporter& reporter = {});

}  // namespace sober
