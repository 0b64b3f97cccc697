#pragma once

#include <utility>

#include "sober/evaluation/command_protocol.hpp"
#include "sober/evaluation/job_feed.hpp"

namespace sober {

/// Runs the user's command on this machine, on a pool of workers.
class LocalEvaluator final : public Evaluator {
 public:
  explicit LocalEvaluator(CommandProtocol protocol) : protocol_(std::move(protocol)) {}

  void evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) override;
  void serve(JobFeed& feed, const std::stop_token& stop) override;
  [[nodiscard]] bool is_costly() const override { return true; }

 private:
  void run_task(const FedJob& fed, CommandTask task, const std::stop_token& stop) const;

  CommandProtocol protocol_;
};

}  // namespace sober
