#pragma once

#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "sober/core/goal.hpp"
#include "sober/core/types.hpp"

namespace sober {

class JobFeed;

/// What came of evaluating one point.
struct Outcome {
  /// In the user's units and sign; NaN if the evaluation failed.
  double value = std::numeric_limits<double>::quiet_NaN();
  /// Why it failed; empty if it did not.
  std::string failure = {};
  /// From a problem's simulator alone.
  std::optional<double> discrepancy = {};
  /// Where the problem has aims: every output, with NaN for one that is lacking. `value` is the first, and
  /// may then be NaN without a failure.
  Vector outputs = {};

  static Outcome failed(std::string reason);
  static Outcome of_outputs(Vector outputs);
};

/// The points of one round. The seed and round name the work, for a backend that keeps files or jobs.
struct EvaluationJob {
  const Matrix& points;
  Index seed = 0;
  Index round = 0;
  /// What an earlier process found, by position. These points are not evaluated again.
  std::map<Index, Outcome> known = {};
  /// Where a backend may keep this round's files, and find them after a restart. It need not exist. Empty if
  /// the round will never be resumed.
  std::filesystem::path folder = {};
  /// Takes a sentence for the user; may be empty. Call it from the thread that called `evaluate`.
  std::function<void(const std::string&)> notice = {};
  /// The most points that one `batch` command gets; 0 for no limit.
  Index task_points = 0;

  /// Those that are not known.
  [[nodiscard]] Indices waiting_positions() const;
};

/// Takes the outcome of the point in column `position`.
using OutcomeCallback = std::function<void(Index position, Outcome outcome)>;

/// A way of running an objective. Call it through `evaluate_batch`.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  /// Reports each point's outcome as soon as it is known, in any order and from any thread. A point that
  /// fails is an outcome, not an exception. Once a stop is requested it returns as soon as it can, and leaves
  /// unfinished points unreported.
  virtual void evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) = 0;

  /// Whether a run should write each outcome to disk as it comes, and not only after the round.
  [[nodiscard]] virtual bool is_costly() const { return false; }

  /// As `evaluate`, for every job of the feed, until that is drained. Unless it is overridden, one job ends
  /// before the next begins.
  virtual void serve(JobFeed& feed, const std::stop_token& stop);
  /// The least time between two jobs of a stream whose evaluations take so long.
  [[nodiscard]] virtual double refill_pause(double /*typical_seconds*/) const { return 0; }
};

/// Turns NaN and infinities (but −∞ under Goal::evidence) into failures; among several outputs, only if
/// all are such.
Outcome vetted_outcome(Outcome outcome, Goal goal);

/// The one gateway to objectives: an outcome for each point, or nothing if a stop left some unfinished. NaN,
/// infinities (but −∞ under Goal::evidence) and points that were never reported become failures.
/// `on_outcome` sees each new outcome as it comes, one call at a time.
std::optional<std::vector<Outcome>> evaluate_batch(Evaluator& evaluator, const EvaluationJob& job, Goal goal,
                                                   const std::stop_token& stop = {},
                                                   const OutcomeCallback& on_outcome = {});

}  // namespace sober
