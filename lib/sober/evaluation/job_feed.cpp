#include "sober/evaluation/job_feed.hpp"

#include <chrono>
#include <utility>

namespace sober {

JobFeed::JobFeed(const EvaluationJob& job, const OutcomeCallback& report)
    : waiting_{std::make_shared<const FedJob>(FedJob{job, report})}, is_closed_(true), is_stream_(false) {}

void JobFeed::add(std::shared_ptr<const FedJob> job) {
  const std::scoped_lock lock(mutex_);
  waiting_.push_back(std::move(job));
  changed_.notify_all();
}

void JobFeed::close() {
  const std::scoped_lock lock(mutex_);
  is_closed_ = true;
  changed_.notify_all();
}

FedJobs JobFeed::take(double seconds, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, stop, std::chrono::duration<double>(seconds),
                    [this] { return is_closed_ || !waiting_.empty(); });
  return std::exchange(waiting_, {});
}

bool JobFeed::is_drained() const {
  const std::scoped_lock lock(mutex_);
  return is_closed_ && waiting_.empty();
}

}  // namespace sober
