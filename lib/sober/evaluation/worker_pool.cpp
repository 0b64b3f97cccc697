#include "sober/evaluation/worker_pool.hpp"

#include <deque>
#include <exception>
#include <thread>
#include <utility>

namespace sober {
namespace {

// Any will do, as a job, the feed's end and a stop each end the wait.
constexpr double kSecondsAwaitingJobs = 60;

class WorkerPool {
 public:
  explicit WorkerPool(Index most) : most_(most) {}

  void add(std::shared_ptr<const FedJob> job, WorkerTask task) {
    const std::scoped_lock lock(mutex_);
    waiting_.emplace_back(std::move(job), std::move(task));
    if (++unfinished_ > std::ssize(threads_) && std::ssize(threads_) < most_)
      threads_.emplace_back([this] { work(); });
    changed_.notify_one();
  }

  /// For the exception that is being handled.
  void give_up() {
    if (halt.request_stop()) first_error_ = std::current_exception();
  }

  void finish() {
    {
      const std::scoped_lock lock(mutex_);
      is_closed_ = true;
    }
    changed_.notify_all();
    for (std::thread& thread : threads_) thread.join();
    if (first_error_) std::rethrow_exception(first_error_);
  }

  std::stop_source halt;

 private:
  void work() {
    const std::stop_token halted = halt.get_token();
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, halted, [this] { return is_closed_ || !waiting_.empty(); });
      if (waiting_.empty() || halted.stop_requested()) return;
      const auto next = std::move(waiting_.front());
      waiting_.pop_front();
      lock.unlock();
      try {
        next.second(halted);
      } catch (...) {
        give_up();
      }
      lock.lock();
      --unfinished_;
    }
  }

  Index most_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  /// Each task keeps its job alive.
  std::deque<std::pair<std::shared_ptr<const FedJob>, WorkerTask>> waiting_;
  Index unfinished_ = 0;
  bool is_closed_ = false;
  std::vector<std::thread> threads_;
  std::exception_ptr first_error_;
};

}  // namespace

void serve_on_workers(JobFeed& feed, Index workers, const std::stop_token& stop, const TasksOfJob& tasks_of) {
  WorkerPool pool(workers);
  const std::stop_callback pass_on(stop, [&] { pool.halt.request_stop(); });
  try {
    do {
      for (const auto& job : feed.take(kSecondsAwaitingJobs, pool.halt.get_token())) {
        for (WorkerTask& task : tasks_of(job)) pool.add(job, std::move(task));
      }
    } while (!feed.is_drained() && !pool.halt.stop_requested());
  } catch (...) {
    pool.give_up();
  }
  pool.finish();
}

}  // namespace sober
