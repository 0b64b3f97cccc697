#pragma once

#include <atomic>
#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "sober/evaluation/evaluator.hpp"
#include "sober/evaluation/process.hpp"
#include "sober/evaluation/settings.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

/// One execution of the user's command.
struct CommandTask {
  /// Of its points in the round: one in `point` mode.
  Indices positions;
  /// How many times they have failed before.
  Index attempt = 0;
  /// Its work folder, once it is prepared; empty without `workdir`.
  std::filesystem::path folder = {};
};

/// What the user's command is given and what its answer means (docs/simulator.md), wherever it runs. The
/// problem must outlive it.
class CommandProtocol {
 public:
  CommandProtocol(const Problem& problem, ObjectiveCommand command, EvaluatorSettings settings);

  [[nodiscard]] const EvaluatorSettings& settings() const { return settings_; }
  [[nodiscard]] std::size_t kept_output_bytes() const;

  [[nodiscard]] std::vector<CommandTask> tasks_for(const Indices& positions) const;
  /// The same, with no more than `job.task_points` in each. The positions must be in order.
  [[nodiscard]] std::vector<CommandTask> tasks_within(const EvaluationJob& job,
                                                      const Indices& positions) const;
  /// Under `workdir`, makes the task's folder, beside `job.folder`. It must precede `request`.
  void prepare(const EvaluationJob& job, CommandTask& task) const;
  [[nodiscard]] ProcessRequest request(const EvaluationJob& job, const CommandTask& task) const;

  /// Reports the values, and the failures that have no attempt left. Returns the task that tries the others
  /// again, which may have no points. After an interruption, no failure counts. The work folder is then kept
  /// or removed.
  [[nodiscard]] CommandTask settle(const CommandTask& task, const ProcessResult& result, bool interrupted,
                                   const OutcomeCallback& report) const;
  /// Gives a notice if work folders could not be removed since the last call.
  void report_leftovers(const EvaluationJob& job) const;

 private:
  [[nodiscard]] bool keeps_folder(bool failed, bool interrupted) const;
  [[nodiscard]] std::vector<Outcome> outcomes(const CommandTask& task, const ProcessResult& result) const;

  const Problem& problem_;
  ObjectiveCommand command_;
  EvaluatorSettings settings_;
  std::shared_ptr<std::atomic<Index>> leftovers_ = std::make_shared<std::atomic<Index>>(0);
};

}  // namespace sober
