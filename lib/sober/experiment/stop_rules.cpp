#include "sober/experiment/stop_rules.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sober/trace/trace_given.hpp"

namespace sober {
namespace {

// A sum over the same front in another order may differ by rounding.
constexpr double kLeastHypervolumeGain = 1e-12;

bool has_front_goal(const Problem& problem) {
  return problem.aims && problem.aims->seeks_front();
}

}  // namespace

StopRules::StopRules(const ExperimentConfig& config, const RunDescription& run)
    : config_(config), totals_(RunResult::of(run)) {
  if (run.given) look_for_target(round_of_results(*run.given, contending_rows(*run.given)));
}

void StopRules::look_for_target(const Iteration& results) {
  for (Index j = 0; config_.stop.target && !value_at_target_ && j < results.values.size(); ++j) {
    if (reaches_target(results, j)) value_at_target_ = results.values[j];
  }
}

bool StopRules::reaches_target(const Iteration& results, Index position) const {
  const Problem& problem = config_.problem;
  const double value = results.values[position];
  const double target = config_.stop.target.value_or(0);
  if (problem.aims) {
    if (!problem.aims->counts(results.outputs.col(position))) return false;
    const Aim& aim = problem.aims->objectives()[0];
    if (aim.kind == Aim::Kind::target) return aim.loss(value) <= target;
  }
  return to_score(problem.goal, value) >= to_score(problem.goal, target);
}

void StopRules::add_round(const Iteration& round) {
  if (!config_.stop.patience) return;
  totals_.add(round, config_.problem.goal);
  const Vector now = standing();
  const bool is_first = totals_.last_round == 0 || last_standing_.size() == 0;
  const bool has_improved =
      is_first || (has_front_goal(config_.problem) ? now[0] > last_standing_[0] * (1 + kLeastHypervolumeGain)
                                                   : now != last_standing_);
  idle_rounds_ = has_improved ? 0 : idle_rounds_ + 1;
  if (has_improved) last_standing_ = now;
}

Vector StopRules::standing() {
  if (!totals_.best_value) return {};
  if (!totals_.front) return Vector::Constant(1, *totals_.best_value);
  if (has_front_goal(config_.problem)) {
    const double volume = totals_.front->hypervolume();
    return volume > 0 ? Vector::Constant(1, volume) : Vector();
  }
  const auto best = totals_.front->best();
  return best ? Vector(totals_.front->aims().losses(best->outputs)) : Vector();
}

std::optional<Ending> StopRules::ending(Index begun, double seconds) const {
  const StopSettings& stop = config_.stop;
  if (stop.target && value_at_target_) {
    return Ending{RunStatus::converged,
                  fmt::format("{} = {:.6g} meets stop.target, which is {}.", config_.problem.objective_name,
                              *value_at_target_, *stop.target)};
  }
  if (stop.patience && idle_rounds_ >= *stop.patience) {
    return Ending{RunStatus::converged,
                  fmt::format("The {} has not improved in {} round{}, and stop.patience is {}.",
                              has_front_goal(config_.problem) ? "hypervolume" : "best result", idle_rounds_,
                              idle_rounds_ == 1 ? "" : "s", *stop.patience)};
  }
  if (stop.evaluations && allowed(config_.replicates, begun) == 0)
    return Ending{RunStatus::complete,
                  fmt::format("stop.evaluations, which is {}, allows no more.", *stop.evaluations)};
  if (stop.hours && seconds >= *stop.hours * 3600)
    return Ending{RunStatus::complete,
                  fmt::format("The time of stop.hours, which is {}, is up.", *stop.hours)};
  return std::nullopt;
}

Index StopRules::allowed(Index wanted, Index begun) const {
  if (!config_.stop.evaluations) return wanted;
  const Index left = std::max<Index>(*config_.stop.evaluations - begun, 0);
  return std::min(wanted, left - left % config_.replicates);
}

Index rows_of_round(const ExperimentConfig& config) {
  return config.batch_size - config.batch_size % config.replicates;
}

Index rounds_played(const ExperimentConfig& config, const RunResult& result) {
  if (config.schedule == Schedule::rounds || result.last_round < 0) return result.last_round;
  return (result.evaluations - result.initial_evaluations) / rows_of_round(config);
}

}  // namespace sober
