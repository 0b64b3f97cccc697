#include "sober/experiment/single_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <exception>
#include <string>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/slurm/slurm_array.hpp"
#include "sober/experiment/shrinkage.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/experiment/top_percent.hpp"

namespace sober {
namespace {

Matrix gathered_outputs(const std::vector<Outcome>& outcomes, const Aims& aims) {
  Matrix outputs = Matrix::Constant(aims.output_count(), std::ssize(outcomes), std::nan(""));
  for (Index j = 0; j < outputs.cols(); ++j) {
    if (!outcomes[j].failure.empty()) continue;
    if (outcomes[j].outputs.size() != outputs.rows())
      throw RunError(fmt::format("an evaluation gave {} outputs, and the problem has {}",
                                 outcomes[j].outputs.size(), outputs.rows()));
    outputs.col(j) = outcomes[j].outputs;
  }
  return outputs;
}

}  // namespace

SingleRun::SingleRun(const ExperimentConfig& config, const ConfiguredAlgorithm& algorithm,
                     const RunDescription& run, const std::filesystem::path& trace_file,
                     RunObserver& observer)
    : config_(config),
      seed_(run.seed),
      observer_(observer),
      campaign_(campaign_for(config.problem, config.problem.space, algorithm.method,
                             {.seed = static_cast<std::uint64_t>(run.seed),
                              .allow_replicates = config.allow_replicates,
                              .replicates = config.replicates})),
      writer_(trace_file, run, config.problem.space),
      journal_(trace_file, run, config.problem.space,
               [&observer](const std::string& sentence) { observer.notice(sentence); }),
      evidence_(config.problem, trace_file),
      jobs_folder_(std::filesystem::path(trace_file).replace_extension(".jobs")) {
  // A trace is saved before its journal is begun. Without one, the user has asked for a new start.
  std::error_code error;
  if (!std::filesystem::exists(trace_file, error) && !error) journal_.set_aside();
}

void SingleRun::restore(const Trace& trace) {
  for (const Iteration& round : trace.iterations) {
    tell(round);
    campaign_.resume_after(next_round(), round.batch.state);
    writer_.add(round);
  }
}

RunResult SingleRun::finish(Evaluator& evaluator, const std::stop_token& stop) {
  // Saved at once, so that a folder that cannot be written is found before any evaluation is spent.
  save_progress();
  try {
    while (writer_.result().status == RunStatus::running) play_round(evaluator, stop);
  } catch (const std::exception& error) {
    save_failure(error.what());
    throw;
  }
  return writer_.result();
}

void SingleRun::play_round(Evaluator& evaluator, const std::stop_token& stop) {
  std::map<Index, Outcome> known;
  std::optional<Iteration> round = recover(known);
  if (!round) {
    discard_slurm_arrays(jobs_folder_);
    round = choose(stop);
    if (round && round->batch.points.cols() > 0 && evaluator.is_costly())
      journal_.begin(next_round(), *round);
  }
  if (round && round->batch.points.cols() == 0) {
    const std::string message = "Every point of the space has been tried.";
    add_recommendation();
    writer_.save(RunStatus::exhausted, message);
    observer_.notice(message);
    return;
  }
  if (round) round = evaluate(std::move(*round), std::move(known), evaluator, stop);
  if (round) {
    record(*round);
  } else {
    writer_.save(RunStatus::interrupted);
  }
}

std::optional<Iteration> SingleRun::recover(std::map<Index, Outcome>& known) {
  std::optional<UnfinishedRound> found = journal_.resume(next_round());
  if (!found) return std::nullopt;
  Iteration& round = found->round;
  for (const Index position : found->finished) {
    known[position] = round.outputs.size() > 0 ? Outcome::of_outputs(round.outputs.col(position))
                                               : Outcome{round.values[position]};
  }
  for (const auto& [position, reason] : round.failures) known[position] = Outcome::failed(reason);
  // As with a trace that has no success, the user may have stopped the run to mend the command.
  if (next_round() == 0 && known.size() == round.failures.size()) known.clear();
  round.failures.clear();
  campaign_.add_pending(round.batch.points);
  campaign_.resume_after(next_round(), round.batch.state);
  observer_.notice(fmt::format("Round {} goes on: {} of its {} evaluations are already saved.", next_round(),
                               known.size(), round.values.size()));
  return std::move(round);
}

std::optional<Iteration> SingleRun::choose(const std::stop_token& stop) {
  if (stop.stop_requested()) return std::nullopt;
  Iteration round;
  // The writer is idle while the algorithm works, so the thread that asks for a stop may use it.
  const std::stop_callback save_at_once(stop, [this] {
    try {
      writer_.save(RunStatus::interrupted);
    } catch (const RunError&) {
      return;  // The loop tries again when the algorithm returns, and reports it.
    }
    observer_.saved_while_choosing();
  });
  const Stopwatch watch;
  try {
    round.batch = next_round() == 0 ? campaign_.ask_initial(config_.initial_points)
                                    : campaign_.ask(config_.batch_size, stop);
  } catch (const Stopped&) {
    return std::nullopt;
  }
  round.overhead_seconds = watch.seconds();
  add_shrinkage(config_.problem, round.batch);
  if (stop.stop_requested()) return std::nullopt;
  return round;
}

std::optional<Iteration> SingleRun::evaluate(Iteration round, std::map<Index, Outcome> known,
                                             Evaluator& evaluator, const std::stop_token& stop) {
  const Index size = round.batch.points.cols();
  Index done = std::ssize(known);
  const EvaluationJob job{
      round.batch.points, seed_,        next_round(),
      std::move(known),   jobs_folder_, [this](const std::string& sentence) { observer_.notice(sentence); }};
  const Stopwatch watch;
  const auto keep = [&](Index position, const Outcome& outcome) {
    journal_.append(position, outcome.value, outcome.failure, round.evaluation_seconds + watch.seconds(),
                    outcome.outputs);
    observer_.point_evaluated(++done, size);
  };
  const auto outcomes = evaluate_batch(evaluator, job, config_.problem.goal, stop, keep);
  if (!outcomes) return std::nullopt;
  round.evaluation_seconds += watch.seconds();
  round.values.resize(size);
  if (config_.problem.simulator) round.discrepancies.resize(size);
  for (Index j = 0; j < size; ++j) {
    const Outcome& outcome = (*outcomes)[j];
    round.values[j] = outcome.value;
    if (config_.problem.simulator) round.discrepancies[j] = outcome.discrepancy.value_or(kInfinity);
    if (!outcome.failure.empty()) round.failures[j] = outcome.failure;
  }
  if (const auto& aims = config_.problem.aims) round.outputs = gathered_outputs(*outcomes, *aims);
  if (config_.noise_sd > 0) add_noise(round);
  note_top_percent(config_.problem, campaign_.history(), round.batch);
  add_bayesian_regret(config_.problem, round);
  return round;
}

void SingleRun::add_noise(Iteration& round) const {
  round.true_values = round.values;
  const Rng stream = Rng(seed_).derive("noise", next_round());
  for (Index j = 0; j < round.values.size(); ++j) {
    round.values[j] += config_.noise_sd * stream.derive("position", j).normal();
  }
  if (round.outputs.size() == 0) return;
  round.true_outputs = round.outputs;
  round.outputs.row(0) = round.values;
  const Index others = round.outputs.rows() - 1;
  round.outputs.bottomRows(others) +=
      config_.noise_sd * stream.derive("other outputs").normal(others, round.outputs.cols());
}

void SingleRun::tell(const Iteration& round) {
  if (round.outputs.size() == 0) return campaign_.tell(round.batch.points, round.values, round.discrepancies);
  // What an evaluation did not give will never come.
  campaign_.tell_outputs(round.batch.points, round.outputs.array().isNaN().select(kInfinity, round.outputs));
}

void SingleRun::record(Iteration& round) {
  tell(round);
  evidence_.add_estimate(campaign_, round);
  writer_.add(round);
  if (!writer_.result().has_success()) {
    journal_.remove();
    throw RunError(fmt::format("all {} initial evaluations failed. The first: {}", round.values.size(),
                               round.failures.begin()->second));
  }
  save_progress();
  journal_.remove();
  observer_.round_finished(round, writer_.result());
  for (const std::string& sentence : round.batch.notices) observer_.notice(sentence);
  if (!round.failures.empty()) {
    observer_.notice(fmt::format("{} of {} evaluations failed. The first: {}", round.failures.size(),
                                 round.values.size(), round.failures.begin()->second));
  }
  if (config_.problem.aims) report_lacking_outputs(round, *config_.problem.aims);
}

void SingleRun::report_lacking_outputs(const Iteration& round, const Aims& aims) {
  const Index failed = std::ssize(round.failures);
  for (Index k = 0; k < aims.output_count(); ++k) {
    const Index lacking = round.outputs.row(k).array().isNaN().count();
    const std::string& name = aims.names()[k];
    if (lacking == round.values.size() && writer_.result().last_round == 0 &&
        std::ranges::count(aims.needed(), k) > 0) {
      throw RunError(
          fmt::format("no initial evaluation gave the output '{}'. Check how the command spells it. Their "
                      "other outputs are saved: run again to go on from them.",
                      name));
    }
    if (lacking > failed)
      observer_.notice(fmt::format("{} of {} evaluations gave no '{}'. Their other outputs are used.",
                                   lacking - failed, round.values.size(), name));
  }
}

void SingleRun::save_progress() {
  const bool complete = next_round() > config_.iterations;
  if (complete) add_recommendation();
  writer_.save(complete ? RunStatus::complete : RunStatus::running);
}

void SingleRun::add_recommendation() {
  const Problem& problem = config_.problem;
  // A built-in objective or a replayed table is exact. A user's command may not be.
  if (problem.objective && config_.noise_sd == 0) return;
  if (!problem.aims) return writer_.set_recommended(campaign_.recommend());
  try {
    writer_.set_recommended_front(campaign_.recommend_front());
  } catch (const NumericalError& error) {
    observer_.notice(fmt::format("The front could not be judged by a model: {}.", error.what()));
  }
}

void SingleRun::save_failure(const std::string& reason) {
  try {
    writer_.save(RunStatus::failed, reason);
  } catch (const RunError&) {
    // The first error is the one to report, and the last trace that was saved is still whole.
  }
}

}  // namespace sober
