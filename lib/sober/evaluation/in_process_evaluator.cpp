#include "sober/evaluation/in_process_evaluator.hpp"

#include <exception>
#include <string>

#include "sober/core/parallel.hpp"
#include "sober/evaluation/worker_pool.hpp"

namespace sober {

void InProcessEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report,
                                  std::stop_token stop) {
  parallel_for(job.points.cols(), [&](Index position) {
    if (!stop.stop_requested() && !job.known.contains(position))
      report(position, outcome_of(job.points, position));
  });
}

void InProcessEvaluator::serve(JobFeed& feed, const std::stop_token& stop) {
  serve_on_workers(feed, thread_count(), stop, [this](const std::shared_ptr<const FedJob>& job) {
    const FedJob& fed = *job;
    std::vector<WorkerTask> tasks;
    for (const Index position : fed.job.waiting_positions()) {
      tasks.emplace_back([this, &fed, position](const std::stop_token& /*halted*/) {
        const SerialBlas serial;
        fed.report(position, outcome_of(fed.job.points, position));
      });
    }
    return tasks;
  });
}

Outcome InProcessEvaluator::outcome_of(const Matrix& points, Index position) const {
  try {
    if (measurement_) return Outcome::of_outputs(measurement_(points.col(position)));
    if (!simulator_) return {objective_(points.col(position))};
    const Simulation simulation = simulator_(points.col(position));
    return {.value = simulation.log_likelihood, .discrepancy = simulation.discrepancy};
  } catch (const std::exception& error) {
    return Outcome::failed(std::string("the objective threw an exception: ") + error.what());
  }
}

}  // namespace sober
