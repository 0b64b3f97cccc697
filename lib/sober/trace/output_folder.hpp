#pragma once

#include <filesystem>
#include <string>

#include "sober/core/types.hpp"

namespace sober {

/// The folder of an experiment's traces. Runs are locked one by one, so that the tasks of a job array can
/// share a folder, while no two processes ever write the same trace. The locks end with this object or with
/// the process, however it dies.
class OutputFolder {
 public:
  /// Makes the folder if need be.
  explicit OutputFolder(std::filesystem::path folder);
  ~OutputFolder();
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;

  [[nodiscard]] std::filesystem::path trace_file(const std::string& label, Index seed) const;

  /// Locks a run and makes its folder. Throws InputError if another process has it. Returns false on a file
  /// system that has no locks.
  bool claim(const std::string& label, Index seed);

  /// Renames the run's trace, if there is one, to `seed-K.json.old`.
  void set_aside(const std::string& label, Index seed) const;

 private:
  std::filesystem::path folder_;
  int lock_descriptor_ = -1;
};

}  // namespace sober
