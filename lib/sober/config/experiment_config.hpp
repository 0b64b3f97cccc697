#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "sober/algorithms/algorithm.hpp"
#include "sober/config/evaluator_config.hpp"
#include "sober/config/run_settings.hpp"
#include "sober/config/search_paths.hpp"
#include "sober/core/config_value.hpp"
#include "sober/core/load_reporter.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

struct ConfiguredAlgorithm {
  std::string name;
  /// The name of its folder of traces; unique within an experiment.
  std::string label;
  std::shared_ptr<const Algorithm> method;
};

/// A validated config: every algorithm is run on the problem once for each seed.
struct ExperimentConfig {
  Problem problem;
  /// The deviation of Gaussian noise that a run adds to the objective.
  double noise_sd = 0;
  std::vector<ConfiguredAlgorithm> algorithms = {};
  Index batch_size = 100;
  Index initial_points = 100;
  /// Rounds after the initial points.
  Index iterations = 15;
  Indices seeds = {0};
  bool allow_replicates = false;
  /// Used where the problem has no objective of its own.
  ObjectiveCommand command = {};
  EvaluatorSettings evaluator = {};

  /// The config with every default filled in.
  ConfigValue resolved = {};
  /// The data files that it names, by dotted key.
  std::map<std::string, std::filesystem::path> input_files = {};
  /// The rows that each point gets, within `batch_size` and `initial_points`.
  Index replicates = 1;
  Schedule schedule = Schedule::rounds;
  StopSettings stop = {};
};

struct ConfigSource {
  std::filesystem::path file;
  /// Each is KEY=VALUE (see apply_override).
  std::vector<std::string> overrides = {};
  /// Empty for the default (see SearchPaths).
  std::filesystem::path data_folder = {};
  LoadReporter reporter = {};
  /// Each is NAME=VALUE (see apply_fix).
  std::vector<std::string> fixes = {};
};

/// Both throw InputError for any fault, so that none is left to be found during a run.
ExperimentConfig load_config(const ConfigSource& source);
ExperimentConfig read_config(ConfigValue tree, const SearchPaths& paths, const LoadReporter& reporter = {});

/// An algorithm from its entry in a config, such as "sober" or "{name: sober, kernel: rbf}".
std::shared_ptr<const Algorithm> make_algorithm(const std::string& yaml, const Space& space, Goal goal);

}  // namespace sober
