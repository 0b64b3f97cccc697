#include "sober/experiment/round_schedule.hpp"

#include <fmt/format.h>

#include <map>
#include <optional>
#include <string>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/slurm/slurm_array.hpp"
#include "sober/experiment/round_outcomes.hpp"

namespace sober {
namespace {

class RoundSchedule {
 public:
  RoundSchedule(RunState& run, Evaluator& evaluator, std::stop_token stop)
      : run_(run), config_(run.config), evaluator_(evaluator), stop_(std::move(stop)) {}

  void play(const std::vector<Iteration>& saved) {
    for (Index index = 0; index < std::ssize(saved); ++index) {
      learn(saved[index]);
      run_.campaign.resume_after(index, saved[index].batch.state);
    }
    while (run_.writer.result().status == RunStatus::running) play_round();
  }

 private:
  void play_round() {
    // A round that was begun is finished whatever the stop rules have become, as its results would be lost.
    std::map<Index, Outcome> known;
    std::optional<Iteration> round = run_.next_round() > config_.iterations ? std::nullopt : recover(known);
    if (!round) {
      if (const auto found = ending()) return run_.end(*found);
      discard_slurm_arrays(run_.jobs_folder);
      round = choose();
      const bool is_empty = round && round->batch.points.cols() == 0;
      // Given results may leave no initial points to evaluate.
      if (is_empty && (run_.next_round() > 0 || run_.campaign.history().points.cols() == 0))
        return run_.end_exhausted();
      if (round && !is_empty && evaluator_.is_costly()) run_.journal.begin(run_.next_round(), *round);
    }
    if (round) round = evaluate(std::move(*round), std::move(known));
    if (!round) return run_.writer.save(RunStatus::interrupted);
    record(*round);
  }

  [[nodiscard]] std::optional<Ending> ending() const {
    const RunResult& result = run_.writer.result();
    if (auto rule = run_.rules.ending(result.evaluations, result.elapsed_seconds)) return rule;
    return run_.next_round() > config_.iterations ? std::optional(Ending()) : std::nullopt;
  }

  /// The round that an earlier process left in the journal, if any, and the outcomes that it found.
  std::optional<Iteration> recover(std::map<Index, Outcome>& known) {
    const Index index = run_.next_round();
    std::optional<UnfinishedRound> found = run_.journal.resume(index);
    if (!found) return std::nullopt;
    Iteration& round = found->round;
    known = saved_outcomes(*found);
    // As with a trace that has no success, the user may have stopped the run to mend the command.
    if (!run_.writer.result().has_own_success() && known.size() == round.failures.size()) known.clear();
    run_.campaign.add_pending(round.batch.points);
    run_.campaign.resume_after(index, round.batch.state);
    run_.observer.notice(fmt::format("Round {} goes on: {} of its {} evaluations are already saved.", index,
                                     known.size(), round.values.size()));
    return std::move(round);
  }

  /// Nothing if it was stopped, and likewise below.
  std::optional<Iteration> choose() {
    if (stop_.stop_requested()) return std::nullopt;
    const Index count = run_.rules.allowed(config_.batch_size, run_.writer.result().evaluations);
    const bool is_initial = run_.next_round() == 0;
    // The writer is idle while the algorithm works, so the thread that asks for a stop may use it.
    const std::stop_callback save_at_once(stop_, [this] {
      try {
        run_.writer.save(RunStatus::interrupted);
      } catch (const RunError&) {
        return;  // The loop tries again when the algorithm returns, and reports it.
      }
      run_.observer.saved_while_choosing();
    });
    std::optional<Iteration> round = is_initial ? run_.choose_initial() : run_.choose(count, stop_);
    if (stop_.stop_requested()) return std::nullopt;
    return round;
  }

  std::optional<Iteration> evaluate(Iteration round, std::map<Index, Outcome> known) {
    const Index size = round.batch.points.cols();
    Index done = std::ssize(known);
    const EvaluationJob job{
        round.batch.points, run_.seed,
        run_.next_round(),  std::move(known),
        run_.jobs_folder,   [this](const std::string& sentence) { run_.observer.notice(sentence); }};
    const Stopwatch watch;
    const auto keep = [&](Index position, const Outcome& outcome) {
      run_.journal.append(position, outcome.value, outcome.failure,
                          round.evaluation_seconds + watch.seconds(), outcome.outputs);
      run_.observer.point_evaluated(++done, size);
    };
    const auto outcomes = evaluate_batch(evaluator_, job, config_.problem.goal, stop_, keep);
    if (!outcomes) return std::nullopt;
    round.evaluation_seconds += watch.seconds();
    set_outcomes(round, *outcomes, config_.problem);
    if (config_.noise_sd > 0) add_noise(round, config_.noise_sd, run_.seed, run_.next_round());
    run_.add_figures(round);
    return round;
  }

  void learn(const Iteration& round) {
    run_.learn(round);
    run_.rules.add_round(round);
  }

  void record(Iteration& round) {
    learn(round);
    run_.evidence.add_estimate(run_.campaign, round);
    run_.writer.add(round);
    run_.require_success(round);
    const auto found = ending();
    found ? run_.end(*found) : run_.writer.save(RunStatus::running);
    run_.journal.remove();
    run_.announce(round, run_.writer.result());
  }

  RunState& run_;
  const ExperimentConfig& config_;
  Evaluator& evaluator_;
  std::stop_token stop_;
};

}  // namespace

void run_in_rounds(RunState& run, const std::vector<Iteration>& saved, Evaluator& evaluator,
                   const std::stop_token& stop) {
  RoundSchedule(run, evaluator, stop).play(saved);
}

}  // namespace sober
