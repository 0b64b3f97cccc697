#include "sober/experiment/run_state.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/experiment/shrinkage.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/experiment/top_percent.hpp"

namespace sober {

const Space& space_of_run(const Problem& problem, const RunDescription& run) {
  return run.given && run.given->wider_space ? *run.given->wider_space : problem.space;
}

RunState::RunState(const ExperimentConfig& experiment, const ConfiguredAlgorithm& algorithm,
                   const RunDescription& run, const std::filesystem::path& trace_file, RunObserver& listener)
    : config(experiment),
      seed(run.seed),
      observer(listener),
      jobs_folder(std::filesystem::path(trace_file).replace_extension(".jobs")),
      campaign(campaign_for(config.problem, space_of_run(config.problem, run), algorithm.method,
                            {.seed = static_cast<std::uint64_t>(run.seed),
                             .allow_replicates = config.allow_replicates,
                             .replicates = config.replicates})),
      writer(trace_file, run, campaign.space()),
      journal(trace_file, run, campaign.space(),
              [&listener](const std::string& sentence) { listener.notice(sentence); }),
      evidence(config.problem, trace_file),
      rules(config, run) {
  // A trace is saved before its journal is begun. Without one, the user has asked for a new start.
  std::error_code error;
  if (!std::filesystem::exists(trace_file, error) && !error) journal.set_aside();
  if (!run.given) return;
  tell_results(campaign, *run.given);
  // Failures alone are nothing to start from.
  if (campaign.history().points.cols() > 0) given_count_ = run.given->points.cols();
}

Iteration RunState::choose_initial() {
  Iteration round;
  round.batch.points.resize(campaign.space().dimension(), 0);
  const Index count = rules.allowed(config.initial_points - given_count_, 0);
  if (count < config.replicates) return round;
  const Stopwatch watch;
  const bool is_first = campaign.history().tried_points().cols() == 0;
  round.batch = is_first ? campaign.ask_initial(count) : campaign.ask_further_initial(count);
  round.overhead_seconds = watch.seconds();
  return round;
}

std::optional<Iteration> RunState::choose(Index count, const std::stop_token& stop) {
  Iteration round;
  const Stopwatch watch;
  try {
    round.batch = campaign.ask(count, stop);
  } catch (const Stopped&) {
    return std::nullopt;
  }
  round.overhead_seconds = watch.seconds();
  add_shrinkage(config.problem, round.batch);
  return round;
}

void RunState::learn(const Iteration& results) {
  if (results.values.size() == 0) return;
  rules.look_for_target(results);
  const Matrix& points = results.batch.points;
  if (results.outputs.size() == 0) return campaign.tell(points, results.values, results.discrepancies);
  // What an evaluation did not give will never come.
  campaign.tell_outputs(points, results.outputs.array().isNaN().select(kInfinity, results.outputs));
}

void RunState::add_figures(Iteration& round) const {
  note_top_percent(config.problem, campaign.history(), round.batch);
  add_bayesian_regret(config.problem, round);
}

void RunState::require_success(const Iteration& last) {
  const RunResult& result = writer.result();
  // Given results may leave so few initial points that all fail by chance.
  const Index telling = given_count_ > 0 ? std::min(config.initial_points, rows_of_round(config)) : 1;
  if (result.has_own_success() || result.evaluations < telling || last.failures.empty()) return;
  journal.remove();
  throw RunError(fmt::format("all {} initial evaluations failed. The first: {}", result.evaluations,
                             last.failures.begin()->second));
}

void RunState::announce(const Iteration& round, const RunResult& so_far) {
  observer.round_finished(round, so_far);
  for (const std::string& sentence : round.batch.notices) observer.notice(sentence);
  if (!round.failures.empty()) {
    observer.notice(fmt::format("{} of {} evaluations failed. The first: {}", round.failures.size(),
                                round.values.size(), round.failures.begin()->second));
  }
  if (config.problem.aims && round.values.size() > 0)
    report_lacking_outputs(round, *config.problem.aims, so_far.last_round == 0 && given_count_ == 0);
}

void RunState::report_lacking_outputs(const Iteration& round, const Aims& aims, bool is_all_there_is) {
  const Index failed = std::ssize(round.failures);
  for (Index k = 0; k < aims.output_count(); ++k) {
    const Index lacking = round.outputs.row(k).array().isNaN().count();
    const std::string& name = aims.names()[k];
    if (lacking == round.values.size() && lacking > failed && is_all_there_is &&
        std::ranges::count(aims.needed(), k) > 0) {
      throw RunError(
          fmt::format("no initial evaluation gave the output '{}'. Check how the command spells it. Their "
                      "other outputs are saved: run again to go on from them.",
                      name));
    }
    if (lacking > failed)
      observer.notice(fmt::format("{} of {} evaluations gave no '{}'. Their other outputs are used.",
                                  lacking - failed, round.values.size(), name));
  }
}

void RunState::end(const Ending& ending) {
  add_recommendation();
  writer.save(ending.status, ending.message);
}

void RunState::end_exhausted() {
  end({RunStatus::exhausted, "Every point of the space has been tried."});
}

void RunState::add_recommendation() {
  const Problem& problem = config.problem;
  // A built-in objective or a replayed table is exact. A user's command may not be.
  if (problem.objective && config.noise_sd == 0) return;
  if (!problem.aims) return writer.set_recommended(campaign.recommend());
  try {
    writer.set_recommended_front(campaign.recommend_front());
  } catch (const NumericalError& error) {
    observer.notice(fmt::format("The front could not be judged by a model: {}.", error.what()));
  }
}

void RunState::save_failure(const std::string& reason) {
  try {
    writer.save(RunStatus::failed, reason);
  } catch (const RunError&) {
    // The first error is the one to report, and the last trace that was saved is still whole.
  }
}

}  // namespace sober
