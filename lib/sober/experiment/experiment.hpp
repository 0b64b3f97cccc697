#pragma once

#include <filesystem>
#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/experiment/run_observer.hpp"

namespace sober {

struct ExperimentOptions {
  std::filesystem::path output_folder;
  /// Sets this experiment's earlier traces aside, and starts again.
  bool fresh = false;
  std::stop_token stop = {};
  /// Of the runs in their order, counted from 0, only those are done that leave the remainder `shard` when
  /// divided by `shards`. Processes with different shards can share the output folder.
  Index shard = 0;
  Index shards = 1;
  /// Earlier results (see read_results), which every run starts from. Pending rows are left out.
  std::shared_ptr<const Results> results = {};
};

struct RunSummary {
  std::string label;
  Index seed = 0;
  RunResult result;
};

/// Runs every algorithm under every seed, going on from any traces in the output folder. After a stop, the
/// last summary has the status `interrupted`. A trace that is locked, damaged or of another experiment throws
/// InputError before any work; a run that cannot go on throws RunError.
std::vector<RunSummary> run_experiment(const ExperimentConfig& config, const ExperimentOptions& options,
                                       RunObserver& observer);

}  // namespace sober
