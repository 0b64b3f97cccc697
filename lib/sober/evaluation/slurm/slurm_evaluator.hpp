#pragma once

#include <utility>

#include "sober/evaluation/command_protocol.hpp"

namespace sober {

/// Runs the user's command as the tasks of Slurm job arrays (docs/cluster.md). It takes over the jobs that an
/// earlier process left in the job's folder, and a stop cancels them.
class SlurmEvaluator final : public Evaluator {
 public:
  explicit SlurmEvaluator(CommandProtocol protocol) : protocol_(std::move(protocol)) {}

  void evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) override;
  [[nodiscard]] bool is_costly() const override { return true; }

 private:
  CommandProtocol protocol_;
};

}  // namespace sober
