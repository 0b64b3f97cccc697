#pragma once

#include <utility>

#include "sober/evaluation/command_protocol.hpp"

namespace sober {

/// Runs the user's command as the tasks of Slurm job arrays (docs/cluster.md). It takes over the jobs that an
/// earlier process left in the job's folder, and a stop cancels them.
class SlurmEvaluator final : public Evaluator {
 public:
  /// Once the controller has been out of reach for `longest_outage` seconds, `evaluate` throws RunError, and
  /// leaves its jobs to be reattached.
  explicit SlurmEvaluator(CommandProtocol protocol, double longest_outage = 1800)
      : protocol_(std::move(protocol)), longest_outage_(longest_outage) {}

  void evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) override;
  /// One squeue call covers the arrays of all jobs.
  void serve(JobFeed& feed, const std::stop_token& stop) override;
  [[nodiscard]] double refill_pause(double typical_seconds) const override;
  [[nodiscard]] bool is_costly() const override { return true; }

 private:
  CommandProtocol protocol_;
  double longest_outage_;
};

}  // namespace sober
