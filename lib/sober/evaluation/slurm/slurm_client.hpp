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

/// The controller answers, but takes no job for now, as when a partition is drained. That may last for days.
class SlurmNotAccepting : public SlurmUnavailable {
 public:
  using SlurmUnavailable::SlurmUnavailable;
};

/// An array was refused because the user or the cluster would have too many jobs.
class SlurmQueueFull : public SlurmNotAccepting {
 public:
  using SlurmNotAccepting::SlurmNotAccepting;
};

struct SlurmTaskState {
  /// As squeue spells them: PENDING, TIMEOUT, …; Resources, JobHeldUser, …
  std::string state;
  std::string reason;

  [[nodiscard]] bool has_ended() const;
  /// It did not exit by itself.
  [[nodiscard]] bool was_cut_short() const;
  /// It will not start unless somebody acts.
  [[nodiscard]] bool is_held() const;
  /// Of one that was cut short. Completes "the command …".
  [[nodiscard]] std::string fault() const;
};

/// By job name and array index. The controller forgets a task some minutes after its end (MinJobAge).
using SlurmQueue = std::map<std::pair<std::string, Index>, SlurmTaskState>;
/// The index of what is left of an array once its last pending task has been cancelled.
inline constexpr Index kNoSlurmTask = -1;

struct SlurmLimits {
  /// The most tasks that one array may have.
  Index array_tasks = 0;
  /// How long a task stays listed after its end, at least.
  double listed_seconds = 0;
};

/// The controller of one cluster.
class SlurmController {
 public:
  /// As --clusters takes it; empty for the default.
  explicit SlurmController(std::string cluster = {}) : cluster_(std::move(cluster)) {}
  /// Where sbatch would send a job now. The other programs do not read SBATCH_CLUSTERS.
  static SlurmController of_sbatch();

  [[nodiscard]] const std::string& cluster() const { return cluster_; }
  /// Of the first cluster, if there are several.
  [[nodiscard]] SlurmLimits limits(const std::stop_token& stop) const;
  [[nodiscard]] SlurmQueue queue(const std::vector<std::string>& job_names,
                                 const std::stop_token& stop) const;
  /// Whether it worked. A name without jobs is no fault.
  [[nodiscard]] bool cancel(const std::string& job_name) const;

 private:
  std::string cluster_;
};

struct SlurmJob {
  std::string id;
  /// Empty unless sbatch named one.
  std::string cluster;
};

/// A stop does not cut it short, as the job could then not be cancelled for certain.
SlurmJob submit_slurm_job(const std::vector<std::string>& options, const std::filesystem::path& script);

}  // namespace sober
