#pragma once

#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <stop_token>
#include <string>
#include <thread>
#include <vector>

#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/job_feed.hpp"
#include "sober/experiment/run_state.hpp"

namespace sober {

struct Arrival {
  Index refill = 0;
  Index position = 0;
  Outcome outcome;
  /// By the run's clock.
  double seconds = 0;
};

/// Keeps an evaluator at work on another thread, and journals each outcome as it comes, so that none waits
/// for the model. While it lives, the run's journal is its own.
class BackgroundEvaluation {
 public:
  /// The run's clock goes on from `seconds`.
  BackgroundEvaluation(RunState& run, Evaluator& evaluator, Index task_points, double seconds);

  /// For a refill that the journal has, before `start`.
  void resume(Index index, const Matrix& points, std::map<Index, Outcome> known);
  void start(const std::stop_token& stop);
  /// Journals a new refill, then hands it out.
  void submit(Index index, const Iteration& refill);
  /// Once the trace holds them.
  void drop_before(Index index);

  /// The new outcomes, in the order of their times, after waiting up to `seconds` for one. Passes on the
  /// evaluator's notices, and rethrows its error.
  std::vector<Arrival> collect(double seconds, const std::stop_token& stop);
  /// Waits until all is evaluated, or until the evaluator has heeded a stop.
  void finish();

  [[nodiscard]] double clock() const { return clock_start_ + since_start_.seconds(); }
  JobFeed& feed() { return feed_; }

 private:
  void serve(const std::stop_token& stop);

  RunState& run_;
  Evaluator& evaluator_;
  Index task_points_;
  double clock_start_;
  Stopwatch since_start_;
  JobFeed feed_;

  /// Guards the journal too.
  std::mutex mutex_;
  std::condition_variable_any has_news_;
  std::vector<Arrival> arrivals_;
  double last_arrival_;
  std::vector<std::string> notices_;
  std::exception_ptr error_;
  /// Last, so that it is stopped and joined while the rest still lives.
  std::jthread server_;
};

}  // namespace sober
