#pragma once

#include <cstddef>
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
};

/// What the user's command is given and what its answer means (docs/simulator.md), wherever it runs. The
/// problem must outlive it.
class CommandProtocol {
 public:
  CommandProtocol(const Problem& problem, ObjectiveCommand command, EvaluatorSettings settings);

  [[nodiscard]] const EvaluatorSettings& settings() const { return settings_; }
  [[nodiscard]] std::size_t kept_output_bytes() const;

  [[nodiscard]] std::vector<CommandTask> tasks_for(const Indices& positions) const;
  [[nodiscard]] ProcessRequest request(const EvaluationJob& job, const CommandTask& task) const;

  /// Reports the values, and the failures that have no attempt left. Returns the task that tries the others
  /// again, which may have no points. After an interruption, no failure counts.
  [[nodiscard]] CommandTask settle(const CommandTask& task, const ProcessResult& result, bool interrupted,
                                   const OutcomeCallback& report) const;

 private:
  [[nodiscard]] std::vector<Outcome> outcomes(const CommandTask& task, const ProcessResult& result) const;

  const Problem& problem_;
  ObjectiveCommand command_;
  EvaluatorSettings settings_;
};

}  // namespace sober
