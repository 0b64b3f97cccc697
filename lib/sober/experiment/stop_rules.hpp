#pragma once

#include <optional>
#include <string>

#include "sober/config/experiment_config.hpp"
#include "sober/trace/trace.hpp"

namespace sober {

struct Ending {
  RunStatus status = RunStatus::complete;
  std::string message = {};
};

/// A config's `stop` rules (docs/runs.md). They keep nothing on disk: a resumed run shows them its results
/// again. The config must outlive them.
class StopRules {
 public:
  StopRules(const ExperimentConfig& config, const RunDescription& run);

  /// Any results, as soon as they are known.
  void look_for_target(const Iteration& results);
  /// Patience counts these, from the second on.
  void add_round(const Iteration& round);

  /// The rule, if any, that lets no more evaluations begin, once `begun` have and `seconds` have passed.
  [[nodiscard]] std::optional<Ending> ending(Index begun, double seconds) const;
  /// As many of `wanted` further evaluations as the budget has room for.
  [[nodiscard]] Index allowed(Index wanted, Index begun) const;

 private:
  [[nodiscard]] bool reaches_target(const Iteration& results, Index position) const;
  /// What has changed once the run has improved. Empty while no result is of any use.
  [[nodiscard]] Vector standing();

  const ExperimentConfig& config_;
  RunResult totals_;
  Vector last_standing_;
  Index idle_rounds_ = 0;
  std::optional<double> value_at_target_;
};

/// The evaluations of a whole round after the initial points.
Index rows_of_round(const ExperimentConfig& config);
/// The result's `last_round`; under `async`, the rounds that its evaluations would have filled.
Index rounds_played(const ExperimentConfig& config, const RunResult& result);

}  // namespace sober
