#include "sober/evaluation/evaluator.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "sober/evaluation/worker_pool.hpp"

namespace sober {
namespace {

constexpr const char* kNoResult = "no result was returned";

}  // namespace

Outcome vetted_outcome(Outcome outcome, Goal goal) {
  if (!outcome.failure.empty()) return Outcome::failed(std::move(outcome.failure));
  if (outcome.outputs.size() > 0) {
    const Eigen::ArrayX<bool> is_known = outcome.outputs.array().isFinite();
    if (!is_known.any()) return Outcome::failed("no output is a finite number");
    return Outcome::of_outputs(is_known.select(outcome.outputs, std::nan("")));
  }
  if (std::isnan(outcome.value)) return Outcome::failed("the objective returned NaN");
  if (outcome.value == kInfinity) return Outcome::failed("the objective returned inf");
  if (outcome.value == -kInfinity && goal != Goal::evidence)
    return Outcome::failed("the objective returned -inf");
  return outcome;
}

Indices EvaluationJob::waiting_positions() const {
  Indices positions;
  for (Index position = 0; position < points.cols(); ++position) {
    if (!known.contains(position)) positions.push_back(position);
  }
  return positions;
}

Outcome Outcome::failed(std::string reason) {
  Outcome outcome;
  outcome.failure = std::move(reason);
  return outcome;
}

Outcome Outcome::of_outputs(Vector outputs) {
  Outcome outcome{outputs[0]};
  outcome.outputs = std::move(outputs);
  return outcome;
}

void Evaluator::serve(JobFeed& feed, const std::stop_token& stop) {
  serve_on_workers(feed, 1, stop, [this](const std::shared_ptr<const FedJob>& job) {
    const FedJob& fed = *job;
    return std::vector<WorkerTask>{[this, &fed](const std::stop_token& halted) {
      evaluate(fed.job, fed.report, halted);
      // Only the first report of a point counts.
      for (const Index position : halted.stop_requested() ? Indices() : fed.job.waiting_positions())
        fed.report(position, Outcome::failed(kNoResult));
    }};
  });
}

std::optional<std::vector<Outcome>> evaluate_batch(Evaluator& evaluator, const EvaluationJob& job, Goal goal,
                                                   const std::stop_token& stop,
                                                   const OutcomeCallback& on_outcome) {
  std::vector<Outcome> outcomes(job.points.cols(), Outcome::failed(kNoResult));
  std::vector<bool> reported(outcomes.size(), false);
  for (const auto& [position, outcome] : job.known) {
    outcomes.at(position) = vetted_outcome(outcome, goal);
    reported[position] = true;
  }
  std::mutex mutex;
  const auto record = [&](Index position, Outcome outcome) {
    const std::lock_guard lock(mutex);
    if (reported.at(position)) return;
    outcomes[position] = vetted_outcome(std::move(outcome), goal);
    reported[position] = true;
    if (on_outcome) on_outcome(position, outcomes[position]);
  };
  evaluator.evaluate(job, record, stop);
  const bool unfinished = std::find(reported.begin(), reported.end(), false) != reported.end();
  if (unfinished && stop.stop_requested()) return std::nullopt;
  return outcomes;
}

}  // namespace sober
