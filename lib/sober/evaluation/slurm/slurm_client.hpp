#pragma once

// Calls to Slurm's own programs. Only the controller is asked: many clusters have no accounting.

#include <filesystem>
#include <map>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "sober/core/types.hpp"

namespace sober {

/// A call that failed, but may work later. Whether it took effect is not known. Lasting faults are RunError.
class SlurmUnavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// An array was refused because the user or the cluster would have too many jobs.
class SlurmQueueFull : public SlurmUnavailable {
 public:
  using SlurmUnavailable::SlurmUnavailable;
};

struct SlurmTaskState {
  /// As squeue spells them: PENDING, TIMEOUT, …; Resources, JobHeldUser, …
  std::string state;
  std::string reason;

  [[nodiscard]] bool has_ended() const;
  /// It did not exit by itself. The reason JobLaunchFailure also covers a script that a signal killed.
  [[nodiscard]] bool was_cut_short() const;
};

/// By job name and array index. The controller forgets a task some minutes after its end (MinJobAge).
using SlurmQueue = std::map<std::pair<std::string, Index>, SlurmTaskState>;

/// The most tasks that one array may have.
Index slurm_array_limit(const std::stop_token& stop);

/// Returns the job's id. A stop does not cut it short, as the job could then not be cancelled for certain.
std::string slurm_submit(const std::vector<std::string>& options, const std::filesystem::path& script);

SlurmQueue slurm_queue(const std::vector<std::string>& job_names, const std::stop_token& stop);

/// Whether it worked. A name without jobs is no fault.
bool slurm_cancel(const std::string& job_name);

}  // namespace sober
