#include "sober/trace/trace.hpp"

#include <algorithm>
#include <cmath>

#include "sober/trace/trace_given.hpp"

namespace sober {
namespace {

void add_to_best(RunResult& result, const Iteration& round, Goal goal) {
  if (result.front) {
    if (round.values.size() > 0) result.front->add(round.batch.points, round.outputs);
    if (const auto best = result.front->best()) {
      result.best_value = best->outputs[0];
      result.best_point = best->point;
    }
    return;
  }
  for (Index j = 0; j < round.values.size(); ++j) {
    const double value = round.values[j];
    if (std::isnan(value) ||
        (result.best_value && to_score(goal, value) <= to_score(goal, *result.best_value)))
      continue;
    result.best_value = value;
    result.best_point = round.batch.points.col(j);
  }
}

}  // namespace

std::string status_name(RunStatus status) {
  return std::string(kStatusNames.at(static_cast<std::size_t>(status)));
}

std::string goal_name(Goal goal) {
  return std::string(kGoalNames.at(static_cast<std::size_t>(goal)));
}

bool Iteration::has_failed(Index position) const {
  return outputs.size() > 0 ? outputs.col(position).array().isNaN().all() : std::isnan(values[position]);
}

RunResult RunResult::of(const RunDescription& run) {
  RunResult result;
  if (run.aims) result.front.emplace(run.aims);
  if (!run.given) return result;
  result.has_given_success = !run.given->rows_with(Results::Status::done).empty();
  add_to_best(result, round_of_results(*run.given, contending_rows(*run.given)), run.goal);
  if (result.front) result.hypervolume = result.front->hypervolume();
  return result;
}

void RunResult::add(const Iteration& iteration, Goal goal) {
  const bool is_refill = iteration.finished_seconds.size() > 0;
  if (++last_round == 0) initial_evaluations = iteration.values.size();
  if (iteration.estimate || !is_refill) estimate = iteration.estimate;
  evaluations += iteration.values.size();
  overhead_seconds += iteration.overhead_seconds;
  evaluation_seconds += iteration.evaluation_seconds;
  elapsed_seconds = is_refill ? std::max(elapsed_seconds, iteration.finished_seconds.maxCoeff())
                              : overhead_seconds + evaluation_seconds;
  for (Index j = 0; j < iteration.values.size(); ++j) failures += iteration.has_failed(j) ? 1 : 0;
  add_to_best(*this, iteration, goal);
}

}  // namespace sober
