#pragma once

#include "sober/config/experiment_config.hpp"

namespace sober {

/// How many points an asynchronous run should have under way, and so how large its next refill is. Times are
/// by the run's clock.
class RefillPlanner {
 public:
  explicit RefillPlanner(const ExperimentConfig& config);

  void note_started(Index count, double seconds);
  void note_finished(double seconds);
  /// How long a refill took to get ready.
  void note_delay(double seconds);

  /// 0 while no worker is free, or about to be.
  [[nodiscard]] Index wanted() const;
  [[nodiscard]] Index under_way() const { return under_way_; }
  /// For EvaluationJob::task_points.
  [[nodiscard]] Index task_points() const { return task_points_; }
  /// How long an evaluation keeps a worker, on average; 0 until one has ended.
  [[nodiscard]] double typical_seconds() const;
  [[nodiscard]] double delay_seconds() const { return delay_seconds_; }

 private:
  void advance_to(double seconds);
  [[nodiscard]] Index lead() const;

  Index task_points_ = 0;
  /// The points that the workers can hold at once.
  Index slots_ = 1;
  /// A refill is a multiple of it.
  Index step_ = 1;
  Index largest_ = 1;
  bool chooses_ahead_ = false;

  Index under_way_ = 0;
  Index finished_ = 0;
  double clock_ = 0;
  /// Summed over the slots.
  double busy_seconds_ = 0;
  double delay_seconds_ = 0;
};

}  // namespace sober
