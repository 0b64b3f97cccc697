#pragma once

#include <atomic>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <stop_token>
#include <vector>

#include "sober/evaluation/evaluator.hpp"

namespace sober {

struct FedJob {
  EvaluationJob job;
  /// It heeds only the first outcome of each point.
  OutcomeCallback report;
};

using FedJobs = std::vector<std::shared_ptr<const FedJob>>;

/// Hands jobs to Evaluator::serve, from another thread if need be. They share one folder and one `notice`,
/// and each has a round of its own.
class JobFeed {
 public:
  /// A stream, which is open for more.
  JobFeed() = default;
  /// Of this job alone.
  JobFeed(const EvaluationJob& job, const OutcomeCallback& report);

  void add(std::shared_ptr<const FedJob> job);
  void close();

  /// The new jobs. Waits up to `seconds` for some, unless the feed is closed or a stop is requested.
  FedJobs take(double seconds, const std::stop_token& stop);
  /// Closed, with nothing left to take.
  [[nodiscard]] bool is_drained() const;
  [[nodiscard]] bool is_stream() const { return is_stream_; }

  /// How long an evaluation has kept a worker, on average; 0 until one has ended.
  [[nodiscard]] double typical_seconds() const { return typical_seconds_; }
  void set_typical_seconds(double seconds) { typical_seconds_ = seconds; }

 private:
  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  FedJobs waiting_;
  bool is_closed_ = false;
  bool is_stream_ = true;
  std::atomic<double> typical_seconds_ = 0;
};

}  // namespace sober
