#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/options.hpp"

namespace sober {

inline constexpr Index kMostLocalWorkers = 1024;

enum class CommandMode { point, batch };

enum class KeptFolders { all, failed, none };

/// A folder for each evaluation.
struct WorkdirSettings {
  /// Canonical. Empty for empty folders.
  std::filesystem::path template_folder = {};
  /// Files in which `{name}` becomes the variable's value, by their normal paths from the template.
  std::vector<std::filesystem::path> fill = {};
  KeptFolders keep = KeptFolders::failed;
};

/// The user's program as an objective (docs/simulator.md).
struct ObjectiveCommand {
  /// Empty if the problem has no command.
  std::vector<std::string> arguments = {};
  CommandMode mode = CommandMode::point;
  /// The config's folder, as an absolute path. It runs there unless it has a `workdir`.
  std::filesystem::path folder = {};
  std::optional<WorkdirSettings> workdir = {};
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
