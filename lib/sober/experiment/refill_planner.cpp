#include "sober/experiment/refill_planner.hpp"

#include <algorithm>
#include <cmath>

#include "sober/algorithms/shared_values.hpp"
#include "sober/experiment/stop_rules.hpp"

namespace sober {
namespace {

// Batch commands at once, where Slurm is given no limit.
constexpr Index kDefaultBatchCommands = 4;
// A worker that comes free just after a choice has begun waits for that one and the next. The half is slack.
constexpr double kChoicesOfLead = 2.5;
// Refills are paced on a cluster, so with far more workers than `batch_size` they must be larger than it.
constexpr Index kMostRefillsToFill = 4;
// The weight of the latest delay. They grow with the model, and vary with its regions.
constexpr double kDelayWeight = 0.3;

Index rounded_up_to(Index count, Index step) {
  return (count + step - 1) / step * step;
}

}  // namespace

RefillPlanner::RefillPlanner(const ExperimentConfig& config) {
  const Index rows = rows_of_round(config);
  const Index workers = config.evaluator.workers;
  const bool has_command = !config.problem.objective;
  slots_ = workers > 0 ? workers : rows;
  step_ = config.replicates;
  if (has_command && config.command.mode == CommandMode::batch) {
    const Index commands = workers > 0 ? workers : kDefaultBatchCommands;
    step_ = task_points_ = rounded_up_to((rows + commands - 1) / commands, config.replicates);
    slots_ = commands * task_points_;
  }
  largest_ = rounded_up_to(std::max(rows, slots_ / kMostRefillsToFill), step_);
  // Small refills would each have their own shared values, which is just what the user cannot afford.
  if (has_shared_variables(config.problem.space)) step_ = largest_ = rows;
  // A built-in objective needs the cores that choose. On a cluster, the wait for Slurm is the longer one.
  chooses_ahead_ = has_command && config.evaluator.backend == Backend::local;
}

void RefillPlanner::note_started(Index count, double seconds) {
  advance_to(seconds);
  under_way_ += count;
}

void RefillPlanner::note_finished(double seconds) {
  advance_to(seconds);
  --under_way_;
  ++finished_;
}

void RefillPlanner::note_delay(double seconds) {
  delay_seconds_ += (delay_seconds_ > 0 ? kDelayWeight : 1) * (seconds - delay_seconds_);
}

Index RefillPlanner::wanted() const {
  const Index free = slots_ + lead() - under_way_;
  return free > 0 ? std::min(rounded_up_to(free, step_), largest_) : 0;
}

double RefillPlanner::typical_seconds() const {
  return finished_ > 0 ? busy_seconds_ / static_cast<double>(finished_) : 0;
}

void RefillPlanner::advance_to(double seconds) {
  if (seconds <= clock_) return;
  busy_seconds_ += static_cast<double>(std::min(under_way_, slots_)) * (seconds - clock_);
  clock_ = seconds;
}

// Points that wait for a worker, so that none waits for the model. Slow evaluations need none.
Index RefillPlanner::lead() const {
  if (!chooses_ahead_ || typical_seconds() <= 0) return 0;
  const double share = std::min(kChoicesOfLead * delay_seconds_ / typical_seconds(), 1.0);
  const Index each = std::max<Index>(task_points_, 1);
  const Index workers = slots_ / each;
  return each * std::lround(share * static_cast<double>(workers));
}

}  // namespace sober
