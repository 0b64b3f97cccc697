#include "sober/evaluation/in_process_evaluator.hpp"

#include <exception>
#include <string>

#include "sober/core/parallel.hpp"

namespace sober {

void InProcessEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report,
                                  std::stop_token stop) {
  parallel_for(job.points.cols(), [&](Index position) {
    if (stop.stop_requested() || job.known.contains(position)) return;
    Outcome outcome;
    try {
      if (measurement_) {
        outcome = Outcome::of_outputs(measurement_(job.points.col(position)));
      } else if (simulator_) {
        const Simulation simulation = simulator_(job.points.col(position));
        outcome.value = simulation.log_likelihood;
        outcome.discrepancy = simulation.discrepancy;
      } else {
        outcome.value = objective_(job.points.col(position));
      }
    } catch (const std::exception& error) {
      outcome = Outcome::failed(std::string("the objective threw an exception: ") + error.what());
    }
    report(position, std::move(outcome));
  });
}

}  // namespace sober
