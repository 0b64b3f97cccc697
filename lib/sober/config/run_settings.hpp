#pragma once

#include <optional>

#include "sober/core/types.hpp"

namespace sober {

class ConfigSection;
struct ExperimentConfig;

/// Whether a batch waits for the whole of the last one, or only for a free worker (docs/runs.md).
enum class Schedule { rounds, async };

/// The first that holds ends a run. None is part of an experiment's identity.
struct StopSettings {
  /// A value of the one objective; under `goal: target`, a distance from that target.
  std::optional<double> target = {};
  /// Rounds in a row without an improvement.
  std::optional<Index> patience = {};
  std::optional<Index> evaluations = {};
  std::optional<double> hours = {};
};

/// Reads `schedule` and `stop`, once the problem, the sizes and the evaluator are known.
void read_run_settings(ConfigSection& top, ExperimentConfig& config);

}  // namespace sober
