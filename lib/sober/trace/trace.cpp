#include "sober/trace/trace.hpp"

#include <cmath>

namespace sober {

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
  return result;
}

void RunResult::add(const Iteration& iteration, Goal goal) {
  ++last_round;
  estimate = iteration.estimate;
  evaluations += iteration.values.size();
  overhead_seconds += iteration.overhead_seconds;
  evaluation_seconds += iteration.evaluation_seconds;
  for (Index j = 0; j < iteration.values.size(); ++j) {
    const double value = iteration.values[j];
    if (iteration.has_failed(j)) {
      ++failures;
    } else if (!front && (!best_value || to_score(goal, value) > to_score(goal, *best_value))) {
      best_value = value;
      best_point = iteration.batch.points.col(j);
    }
  }
  if (!front) return;
  front->add(iteration.batch.points, iteration.outputs);
  if (const auto best = front->best()) {
    best_value = best->outputs[0];
    best_point = best->point;
  }
}

}  // namespace sober
