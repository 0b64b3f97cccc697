#pragma once

#include <filesystem>
#include <stop_token>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/evaluation/evaluator.hpp"
#include "sober/experiment/run_state.hpp"

namespace sober {

/// One algorithm under one seed, on the config's schedule. The config and the observer must outlive it.
class SingleRun {
 public:
  SingleRun(const ExperimentConfig& config, const ConfiguredAlgorithm& algorithm, const RunDescription& run,
            const std::filesystem::path& trace_file, RunObserver& observer);

  /// Takes over the rounds of an earlier process.
  void restore(const Trace& trace);
  /// Runs until the config's iterations are done, a stop rule holds, the space is exhausted or a stop is
  /// requested. Throws RunError if the trace cannot be written or every initial point fails.
  RunResult finish(Evaluator& evaluator, const std::stop_token& stop);

 private:
  RunState state_;
  /// Restored, but not yet learnt from.
  std::vector<Iteration> saved_;
};

}  // namespace sober
