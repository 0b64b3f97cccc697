#include "sober/experiment/async_schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/process.hpp"
#include "sober/evaluation/slurm/slurm_array.hpp"
#include "sober/experiment/background_evaluation.hpp"
#include "sober/experiment/refill_planner.hpp"
#include "sober/experiment/round_outcomes.hpp"

namespace sober {
namespace {

// Results often come in a burst. Waiting this share of a choice's time for the rest saves a whole choice.
constexpr double kShareSpentGathering = 0.1;
// The trace is rewritten whole, and may take this share of the time. The journal has what it lacks.
constexpr double kShareSpentSaving = 0.05;
// So that a save that was put off is not put off for long.
constexpr double kLongestNapSeconds = 1;

/// A refill that is not yet in the trace.
struct OpenRefill {
  Iteration round;
  /// As they were evaluated, without `noise_sd`.
  std::map<Index, Outcome> outcomes = {};
  /// What `noise_sd` adds to them; empty without it.
  Iteration noise = {};

  [[nodiscard]] Index size() const { return round.batch.points.cols(); }
};

/// A result as the algorithm sees it.
struct TimedResult {
  double seconds = 0;
  Vector point;
  Outcome outcome;
};

class AsyncSchedule {
 public:
  AsyncSchedule(RunState& run, Evaluator& evaluator, std::stop_token stop)
      : run_(run), config_(run.config), evaluator_(evaluator), stop_(std::move(stop)), planner_(config_) {}

  void play(const std::vector<Iteration>& saved) {
    BackgroundEvaluation background(run_, evaluator_, planner_.task_points(), restore(saved));
    for (Index k = 0; k < std::ssize(open_); ++k) {
      background.resume(run_.next_round() + k, open_[k].round.batch.points, open_[k].outcomes);
      planner_.note_started(open_[k].size() - std::ssize(open_[k].outcomes), background.clock());
    }
    background.start(stop_);
    while (!stop_.stop_requested() && step(background)) {
    }
    background.finish();
    absorb(background.collect(0, {}));
    if (stop_.stop_requested()) return run_.writer.save(RunStatus::interrupted);
    const std::optional<Ending> rule = run_.rules.ending(begun_, background.clock());
    is_exhausted_ && !rule ? run_.end_exhausted() : run_.end(rule.value_or(Ending()));
    run_.journal.remove();
    discard_slurm_arrays(run_.jobs_folder);
  }

 private:
  /// Tells every saved result again in the order in which it came, as an algorithm's state may point into
  /// that order. Returns the run's clock.
  double restore(const std::vector<Iteration>& saved) {
    std::vector<TimedResult> results;
    for (const Iteration& round : saved) {
      note_chosen(round);
      for (Index j = 0; j < round.values.size(); ++j) {
        const double seconds = j < round.finished_seconds.size() ? round.finished_seconds[j] : 0;
        results.push_back({seconds, round.batch.points.col(j), outcome_at(round, j)});
      }
    }
    const Matrix pending = reopen(results);
    std::ranges::stable_sort(results, {}, &TimedResult::seconds);
    learn(results);
    run_.campaign.add_pending(pending);
    double clock = results.empty() ? 0 : results.back().seconds;
    for (const OpenRefill& refill : open_) clock = std::max(clock, refill.round.started_seconds);
    if (chosen_ > 0)
      run_.campaign.resume_after(chosen_ - 1,
                                 (open_.empty() ? saved.back() : open_.back().round).batch.state);
    return clock;
  }

  /// Opens the journal's refills, and adds their results. Returns their other points.
  Matrix reopen(std::vector<TimedResult>& results) {
    std::vector<UnfinishedRound> found = run_.journal.resume_refills(run_.next_round());
    if (found.empty()) discard_slurm_arrays(run_.jobs_folder);
    // With failures alone, the user may have stopped the run to mend the command.
    const bool has_success =
        run_.writer.result().has_own_success() || std::ranges::any_of(found, [](const UnfinishedRound& each) {
          return std::ranges::any_of(each.finished,
                                     [&](Index j) { return !each.round.failures.contains(j); });
        });
    Matrix pending(run_.campaign.space().dimension(), 0);
    const Index before = begun_;
    for (UnfinishedRound& each : found) {
      std::map<Index, Outcome> known = has_success ? saved_outcomes(each) : std::map<Index, Outcome>();
      OpenRefill& refill = open(std::move(each.round));
      refill.outcomes = std::move(known);
      Indices waiting;
      for (Index j = 0; j < refill.size(); ++j)
        refill.outcomes.contains(j) ? results.push_back(seen(refill, j)) : waiting.push_back(j);
      pending = side_by_side(pending, columns(refill.round.batch.points, waiting));
    }
    if (!found.empty()) {
      run_.observer.notice(fmt::format(
          "The run goes on with {} evaluations that were under way. {} more are saved in its journal.",
          pending.cols(), begun_ - before - pending.cols()));
    }
    return pending;
  }

  /// Returns false once nothing is under way, and nothing more may begin.
  bool step(BackgroundEvaluation& background) {
    absorb(background.collect(nap_seconds_, stop_));
    if (planner_.under_way() > 0 && next_size(background) > 0) {
      pause_unless_stopped(kShareSpentGathering * planner_.delay_seconds(), stop_);
      absorb(background.collect(0, stop_));
    }
    if (stop_.stop_requested()) return false;
    const Stopwatch delay;
    background.feed().set_typical_seconds(planner_.typical_seconds());
    close_finished(background);
    const Index size = next_size(background);
    nap_seconds_ = kLongestNapSeconds;
    if (size == 0) return planner_.under_way() > 0;
    const double pause =
        chosen_ == 0 ? 0 : evaluator_.refill_pause(planner_.typical_seconds()) - since_refill_.seconds();
    nap_seconds_ = std::clamp(pause, 0.0, kLongestNapSeconds);
    if (pause > 0) return true;
    refill(size, background);
    planner_.note_delay(delay.seconds());
    return true;
  }

  [[nodiscard]] Index next_size(const BackgroundEvaluation& background) const {
    if (is_exhausted_ || run_.rules.ending(begun_, background.clock())) return 0;
    if (chosen_ == 0) return config_.initial_points;
    // A command that is broken must not use up the budget.
    if (finished_ > 0 && !has_success_ && planner_.under_way() > 0) return 0;
    return run_.rules.allowed(std::clamp<Index>(budget() - begun_, 0, planner_.wanted()), begun_);
  }

  [[nodiscard]] Index budget() const { return initial_size_ + config_.iterations * rows_of_round(config_); }

  void refill(Index size, BackgroundEvaluation& background) {
    std::optional<Iteration> round = chosen_ == 0 ? run_.choose_initial() : run_.choose(size, stop_);
    if (!round || stop_.stop_requested()) return;
    is_exhausted_ = chosen_ > 0 && round->batch.points.cols() == 0;
    if (is_exhausted_) return;
    // First what ended in the meantime, so that the planner sees events in their order.
    absorb(background.collect(0, stop_));
    round->started_seconds = background.clock();
    background.submit(chosen_, *round);
    planner_.note_started(round->batch.points.cols(), round->started_seconds);
    open(std::move(*round));
    since_refill_.lap();
  }

  OpenRefill& open(Iteration round) {
    OpenRefill& refill = open_.emplace_back(OpenRefill{std::move(round)});
    if (refill.round.finished_seconds.size() == 0) refill.round.finished_seconds.setZero(refill.size());
    if (config_.noise_sd > 0) {
      refill.noise.values.setZero(refill.size());
      if (config_.problem.aims)
        refill.noise.outputs.setZero(config_.problem.aims->output_count(), refill.size());
      add_noise(refill.noise, config_.noise_sd, run_.seed, chosen_);
    }
    note_chosen(refill.round);
    return refill;
  }

  void note_chosen(const Iteration& round) {
    if (chosen_++ == 0) initial_size_ = round.batch.points.cols();
    begun_ += round.batch.points.cols();
  }

  static TimedResult seen(const OpenRefill& refill, Index position) {
    Outcome outcome = refill.outcomes.at(position);
    if (refill.noise.values.size() > 0) outcome.value += refill.noise.values[position];
    if (refill.noise.outputs.size() > 0 && outcome.outputs.size() == refill.noise.outputs.rows())
      outcome.outputs += refill.noise.outputs.col(position);
    return {refill.round.finished_seconds[position], refill.round.batch.points.col(position),
            std::move(outcome)};
  }

  void absorb(std::vector<Arrival> arrivals) {
    std::vector<TimedResult> results;
    for (Arrival& arrival : arrivals) {
      OpenRefill& refill = open_.at(arrival.refill - run_.next_round());
      refill.outcomes[arrival.position] = std::move(arrival.outcome);
      refill.round.finished_seconds[arrival.position] = arrival.seconds;
      planner_.note_finished(arrival.seconds);
      results.push_back(seen(refill, arrival.position));
    }
    learn(results);
    if (!results.empty()) run_.observer.point_evaluated(finished_, std::max(budget(), begun_));
  }

  void learn(const std::vector<TimedResult>& results) {
    run_.learn(as_round(results));
    for (const TimedResult& result : results) {
      has_success_ = has_success_ || result.outcome.failure.empty();
      // For patience, a round is as many results in a row as a round would have. Round 0 may have none.
      if (finished_ == 0 && initial_size_ == 0) run_.rules.add_round(as_round({}));
      unjudged_.push_back(result);
      if (++finished_ >= initial_size_ && (finished_ - initial_size_) % rows_of_round(config_) == 0)
        run_.rules.add_round(as_round(std::exchange(unjudged_, {})));
    }
  }

  [[nodiscard]] Iteration as_round(const std::vector<TimedResult>& results) const {
    Iteration round;
    round.batch.points.resize(run_.campaign.space().dimension(), std::ssize(results));
    std::vector<Outcome> outcomes;
    for (const TimedResult& result : results) {
      round.batch.points.col(std::ssize(outcomes)) = result.point;
      outcomes.push_back(result.outcome);
    }
    set_outcomes(round, outcomes, config_.problem);
    return round;
  }

  /// The trace takes refills in the order in which they were chosen.
  void close_finished(BackgroundEvaluation& background) {
    while (!open_.empty() && std::ssize(open_.front().outcomes) == open_.front().size()) close_first();
    if (!has_unsaved_ || since_save_.seconds() * kShareSpentSaving < save_seconds_) return;
    since_save_.lap();
    run_.writer.save(RunStatus::running);
    // A trace without a success is begun again on resuming, and then needs all of the journal.
    if (run_.writer.result().has_own_success()) background.drop_before(run_.next_round());
    save_seconds_ = since_save_.lap();
    has_unsaved_ = false;
  }

  void close_first() {
    Iteration round = std::move(open_.front().round);
    std::vector<Outcome> outcomes;
    for (auto& entry : open_.front().outcomes) outcomes.push_back(std::move(entry.second));
    open_.pop_front();
    set_outcomes(round, outcomes, config_.problem);
    if (config_.noise_sd > 0) add_noise(round, config_.noise_sd, run_.seed, run_.next_round());
    if (!outcomes.empty())
      round.evaluation_seconds = round.finished_seconds.maxCoeff() - round.started_seconds;
    run_.add_figures(round);
    // An estimate costs as much as a choice, so there is one for each round's worth, and one of all results.
    const Index closed = run_.writer.result().evaluations + round.values.size() - initial_size_;
    if (run_.next_round() == 0 || open_.empty() || closed % rows_of_round(config_) < round.values.size())
      run_.evidence.add_estimate(run_.campaign, round);
    run_.writer.add(round);
    has_unsaved_ = true;
    if (open_.empty()) run_.require_success(round);
    run_.announce(round, run_.writer.result());
  }

  RunState& run_;
  const ExperimentConfig& config_;
  Evaluator& evaluator_;
  std::stop_token stop_;
  RefillPlanner planner_;

  /// The first is the trace's next.
  std::deque<OpenRefill> open_;
  /// Refills, the initial points among them; then their evaluations, and those of these that have ended.
  Index chosen_ = 0;
  Index begun_ = 0;
  Index finished_ = 0;
  Index initial_size_ = 0;
  std::vector<TimedResult> unjudged_;
  bool has_success_ = false;
  bool is_exhausted_ = false;

  double nap_seconds_ = 0;
  Stopwatch since_refill_;
  bool has_unsaved_ = false;
  Stopwatch since_save_;
  double save_seconds_ = 0;
};

}  // namespace

void run_asynchronously(RunState& run, const std::vector<Iteration>& saved, Evaluator& evaluator,
                        const std::stop_token& stop) {
  AsyncSchedule(run, evaluator, stop).play(saved);
}

}  // namespace sober
