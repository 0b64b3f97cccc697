#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "sober/evaluation/command_protocol.hpp"
#include "sober/evaluation/slurm/slurm_client.hpp"

namespace sober {

/// One job array, as a folder on the shared file system. The folder has the job's name and is complete before
/// sbatch is called, so a restart finds the job wherever a crash fell. It holds:
///
///     tasks            a line for each task: its attempt, then its positions
///     folders          under `workdir`, each task's work folder, ended by a zero byte
///     round            the round that they are of
///     job.sh           the script, the same for all tasks
///     I.sh, I.in       task I's arguments and input
///     I.out, I.err     what its command printed
///     I.log            what Slurm and the script printed
///     I.status         renamed into place last: exit status, seconds, bytes in I.out
///     cluster          where it was sent; empty for the default cluster
///     submitted        there once Slurm is known to have the job
///     withdrawn        there once we have begun to cancel it, so that its tasks do not count as failed
class SlurmArray {
 public:
  /// Writes the files in a new folder under `job.folder`. `number` orders the arrays of a round.
  static SlurmArray create(const EvaluationJob& job, const CommandProtocol& protocol, Index number,
                           std::vector<CommandTask> tasks);
  /// Those that an earlier process left, newest first.
  static std::vector<SlurmArray> find_all(const std::filesystem::path& parent);

  [[nodiscard]] std::string name() const { return folder_.filename().string(); }
  [[nodiscard]] Index number() const;
  /// One that 0.2.0 wrote is of any, as only one round was ever under way.
  [[nodiscard]] bool is_of_round(Index round) const { return round_.value_or(round) == round; }
  [[nodiscard]] const std::vector<CommandTask>& tasks() const { return tasks_; }

  /// Returns the job's id. Throws as submit_slurm_job does.
  [[nodiscard]] std::string submit(const EvaluatorSettings& settings) const;
  void mark_submitted() const;
  [[nodiscard]] bool is_submitted() const;
  [[nodiscard]] bool is_withdrawn() const;
  [[nodiscard]] SlurmController controller() const;

  /// The tasks that have a file with this extension, from one listing of the folder.
  [[nodiscard]] std::set<Index> tasks_with(const std::string& extension) const;
  /// Nothing until the task has ended and all of its output can be seen.
  [[nodiscard]] std::optional<ProcessResult> result(Index task, const CommandProtocol& protocol) const;
  /// The command's error output and Slurm's, for a task that left no result.
  [[nodiscard]] StreamTail last_words(Index task) const;
  [[nodiscard]] bool has_started(Index task) const;
  /// Whether its log says that Slurm ended it. The log outlasts the controller's memory of the task.
  [[nodiscard]] bool was_ended_by_slurm(Index task) const;

  /// Whether Slurm took the request.
  [[nodiscard]] bool cancel() const;
  /// Cancels it and reports the values that it has found. Returns false, and keeps the files for another
  /// attempt, if Slurm could not be told.
  [[nodiscard]] bool withdraw(const CommandProtocol& protocol, const OutcomeCallback& report) const;
  /// A task that starts after this finds no arguments, and ends at once. The work folders of unsettled tasks
  /// go too.
  void remove() const;

 private:
  SlurmArray(std::filesystem::path folder, std::vector<CommandTask> tasks);
  [[nodiscard]] std::filesystem::path file(Index task, const std::string& extension) const;

  std::filesystem::path folder_;
  std::vector<CommandTask> tasks_;
  std::optional<Index> round_;
};

/// Cancels and removes every array under `parent`, for a round that nobody will finish.
void discard_slurm_arrays(const std::filesystem::path& parent);

/// "sober-" and random digits, which no other run shares.
std::string unique_job_name();

/// For a job without a folder: one with a unique name in the working folder. Not under /tmp, which nodes
/// seldom share.
EvaluationJob with_own_folder(EvaluationJob job);

}  // namespace sober
