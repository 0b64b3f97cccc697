#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/algorithms/algorithm.hpp"
#include "sober/core/config_value.hpp"
#include "sober/model/recommendation.hpp"
#include "sober/outputs/front.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

struct Results;

inline constexpr int kTraceFormatVersion = 1;

enum class RunStatus { running, complete, interrupted, exhausted, converged, failed };

/// Both are in the order of their enumerators.
inline constexpr std::array<std::string_view, 6> kStatusNames = {"running",   "complete",  "interrupted",
                                                                 "exhausted", "converged", "failed"};
inline constexpr std::array<std::string_view, 3> kGoalNames = {"minimize", "maximize", "evidence"};

std::string status_name(RunStatus status);
std::string goal_name(Goal goal);

/// What a trace says of its run, before any result.
struct RunDescription {
  std::string problem;
  std::string algorithm;
  std::string label;
  Index seed = 0;
  Goal goal = Goal::minimize;
  /// The resolved config, with this run's algorithm and seed alone.
  ConfigValue config;
  /// The digest of each data file, by its dotted key in the config.
  std::map<std::string, std::string> inputs;
  std::map<std::string, std::string> build;
  /// The best possible value, where it is known.
  std::optional<double> optimum;
  /// Written for plots, and not read back.
  InferenceFacts facts;
  /// Null with one plain objective.
  std::shared_ptr<const Aims> aims = {};
  std::optional<double> best_hypervolume = {};
  /// The results that the run started from, none of them pending; null without any.
  std::shared_ptr<const Results> given = {};
};

/// One round: a batch and its results. Round 0 holds the initial points.
struct Iteration {
  Batch batch;
  /// In the user's units and sign; NaN where the evaluation failed.
  Vector values;
  /// The values before noise was added; empty without noise.
  Vector true_values;
  /// From a problem's simulator; empty without one.
  Vector discrepancies;
  /// Under Goal::evidence, from this round and all earlier ones. A file keeps only the last one's posterior.
  std::optional<Estimate> estimate;
  /// The reason for each failure, by position in the batch.
  std::map<Index, std::string> failures;
  double overhead_seconds = 0;
  double evaluation_seconds = 0;
  /// A pool's points as JSON, if the round was read from a file. They are written back as they were, since a
  /// row that was picked then may now be merged into another.
  std::string saved_points = {};
  /// Empty without aims. A column for each point, with NaN for what it lacks; `values` is the first row.
  Matrix outputs = {};
  Matrix true_outputs = {};
  /// Under `async`, by the run's clock: when the batch was handed out, and when each result came. No two
  /// results of a run have the same time, so these give the order in which the algorithm was told.
  double started_seconds = 0;
  Vector finished_seconds = {};

  /// Whether the evaluation gave nothing at all.
  [[nodiscard]] bool has_failed(Index position) const;
};

/// The totals of a run so far.
struct RunResult {
  RunStatus status = RunStatus::running;
  /// Why the run ended early, if it did.
  std::string message;
  /// The index of the last finished round; −1 before the initial points are done.
  Index last_round = -1;
  /// Failed ones included.
  Index evaluations = 0;
  Index failures = 0;
  /// Empty until an evaluation succeeds; with aims, they are of Front::best. Ties go to the earliest.
  std::optional<double> best_value;
  Vector best_point;
  /// That of the last round; under `async`, of the last that has one.
  std::optional<Estimate> estimate;
  double overhead_seconds = 0;
  double evaluation_seconds = 0;
  /// Once the run has ended, if its values may be noisy.
  std::optional<Recommendation> recommended = {};
  /// With aims, it is there before the first round is added.
  std::optional<Front> front = {};
  /// That of the front after the last round.
  double hypervolume = 0;
  /// In place of `recommended`: the front by a model's means (see judged_front).
  std::vector<FrontPoint> recommended_front = {};
  /// Those of round 0.
  Index initial_evaluations = 0;
  /// The run's clock, which stands still between two starts.
  double elapsed_seconds = 0;
  bool has_given_success = false;

  /// Before any round. Given results count for the best and the front, but not as evaluations.
  static RunResult of(const RunDescription& run);
  void add(const Iteration& iteration, Goal goal);
  [[nodiscard]] bool has_own_success() const { return evaluations > failures; }
  [[nodiscard]] bool has_success() const { return has_own_success() || has_given_success; }
};

struct Trace {
  RunDescription run;
  std::vector<Iteration> iterations;
  RunResult result;
};

}  // namespace sober
