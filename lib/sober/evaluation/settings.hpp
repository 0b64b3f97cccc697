#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sober/core/options.hpp"

namespace sober {

inline constexpr Index kMostLocalWorkers = 1024;

enum class CommandMode { point, batch };

/// The user's program as an objective (docs/simulator.md).
struct ObjectiveCommand {
  /// Empty if the problem has no command.
  std::vector<std::string> arguments = {};
  CommandMode mode = CommandMode::point;
  /// Where it runs: the config's folder, as an absolute path.
  std::filesystem::path folder = {};
};

enum class Backend { local, slurm };

/// How commands are run. None of it is part of an experiment's identity.
struct EvaluatorSettings {
  Backend backend = Backend::local;
  /// The most commands at once. Under Slurm, 0 leaves it to the scheduler.
  Index workers = 1;
  /// 0 for no limit.
  double timeout_seconds = 0;
  /// Further attempts at a point that failed.
  Index retries = 0;

  std::vector<std::string> sbatch_options = {};
  /// The longest pause between two questions to Slurm's controller.
  double poll_seconds = 30;
  /// How long a task's result may take to appear after the task has ended. NFS caches a folder's listing for
  /// up to 60 s by default.
  double file_wait_seconds = 90;

  /// Reads the numbers, whose limits depend on `backend`.
  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

}  // namespace sober
