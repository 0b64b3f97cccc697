#include "sober/experiment/background_evaluation.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <utility>

namespace sober {

BackgroundEvaluation::BackgroundEvaluation(RunState& run, Evaluator& evaluator, Index task_points,
                                           double seconds)
    : run_(run),
      evaluator_(evaluator),
      task_points_(task_points),
      clock_start_(seconds),
      last_arrival_(seconds) {}

void BackgroundEvaluation::resume(Index index, const Matrix& points, std::map<Index, Outcome> known) {
  struct Progress {
    Matrix points;
    std::vector<bool> is_reported;
  };
  const auto progress = std::make_shared<Progress>(Progress{points, std::vector<bool>(points.cols(), false)});
  for (const auto& entry : known) progress->is_reported.at(entry.first) = true;
  const auto report = [this, index, progress](Index position, Outcome outcome) {
    outcome = vetted_outcome(std::move(outcome), run_.config.problem.goal);
    const std::scoped_lock lock(mutex_);
    if (progress->is_reported.at(position)) return;
    last_arrival_ = std::max(clock(), std::nextafter(last_arrival_, kInfinity));
    run_.journal.append_to_refill(index, {position, outcome.value, outcome.failure, last_arrival_,
                                          outcome.outputs, outcome.discrepancy});
    progress->is_reported[position] = true;
    arrivals_.push_back({index, position, std::move(outcome), last_arrival_});
    has_news_.notify_all();
  };
  const auto notice = [this](const std::string& sentence) {
    const std::scoped_lock lock(mutex_);
    notices_.push_back(sentence);
    has_news_.notify_all();
  };
  feed_.add(std::make_shared<const FedJob>(
      FedJob{{progress->points, run_.seed, index, std::move(known), run_.jobs_folder, notice, task_points_},
             report}));
}

void BackgroundEvaluation::start(const std::stop_token& stop) {
  server_ = std::jthread([this, stop](const std::stop_token& abandoned) {
    std::stop_source either;
    const auto halt = [&] { either.request_stop(); };
    const std::stop_callback on_stop(stop, halt);
    const std::stop_callback on_abandoning(abandoned, halt);
    serve(either.get_token());
  });
}

void BackgroundEvaluation::serve(const std::stop_token& stop) {
  try {
    evaluator_.serve(feed_, stop);
  } catch (...) {
    const std::scoped_lock lock(mutex_);
    error_ = std::current_exception();
    has_news_.notify_all();
  }
}

void BackgroundEvaluation::submit(Index index, const Iteration& refill) {
  {
    const std::scoped_lock lock(mutex_);
    run_.journal.begin_refill(index, refill);
  }
  resume(index, refill.batch.points, {});
}

void BackgroundEvaluation::drop_before(Index index) {
  const std::scoped_lock lock(mutex_);
  run_.journal.drop_refills_before(index);
}

std::vector<Arrival> BackgroundEvaluation::collect(double seconds, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  has_news_.wait_for(lock, stop, std::chrono::duration<double>(seconds),
                     [this] { return !arrivals_.empty() || !notices_.empty() || error_; });
  const std::vector<std::string> notices = std::exchange(notices_, {});
  std::vector<Arrival> arrivals = std::exchange(arrivals_, {});
  const std::exception_ptr error = error_;
  lock.unlock();
  for (const std::string& sentence : notices) run_.observer.notice(sentence);
  if (error) std::rethrow_exception(error);
  return arrivals;
}

void BackgroundEvaluation::finish() {
  feed_.close();
  if (server_.joinable()) server_.join();
}

}  // namespace sober
