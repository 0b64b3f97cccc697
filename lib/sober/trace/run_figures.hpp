#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "sober/trace/trace.hpp"

namespace sober {

/// What a table needs of a trace.
struct RunFigures {
  std::filesystem::path file = {};
  RunDescription run = {};
  RunStatus status = RunStatus::running;
  /// Under noise, the best of the true values. Empty if no evaluation succeeded.
  std::optional<double> best_value = {};
  std::optional<double> log_evidence = {};
  std::optional<double> true_log_evidence = {};
  double overhead_seconds = 0;
  /// With aims: the outputs of the front, a column a member, and Front::reference. Under noise it is the
  /// front of the true outputs.
  Matrix front = {};
  Vector reference = {};
};

/// Points are skipped as they are parsed. Throws InputError if the file is damaged or of a newer format.
RunFigures read_run_figures(const std::filesystem::path& file);

/// Each file named, and each `seed-K.json` at any depth in the folders named, each only once.
/// Throws InputError for a path that does not exist or holds no trace.
std::vector<std::filesystem::path> find_traces(const std::vector<std::filesystem::path>& paths);

}  // namespace sober
