#pragma once

#include <utility>

#include "sober/evaluation/evaluator.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

/// Calls a C++ function on all threads (see set_thread_count). An exception fails that point alone.
class InProcessEvaluator final : public Evaluator {
 public:
  explicit InProcessEvaluator(Objective objective, Simulator simulator = {}, Measurement measurement = {})
      : objective_(std::move(objective)),
        simulator_(std::move(simulator)),
        measurement_(std::move(measurement)) {}

  void evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) override;
  void serve(JobFeed& feed, const std::stop_token& stop) override;

 private:
  [[nodiscard]] Outcome outcome_of(const Matrix& points, Index position) const;

  Objective objective_;
  Simulator simulator_;
  Measurement measurement_;
};

}  // namespace sober
