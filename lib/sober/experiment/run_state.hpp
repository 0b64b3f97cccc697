#pragma once

#include <filesystem>
#include <optional>
#include <stop_token>
#include <string>

#include "sober/config/experiment_config.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/experiment/evidence_recorder.hpp"
#include "sober/experiment/run_observer.hpp"
#include "sober/experiment/stop_rules.hpp"
#include "sober/trace/journal.hpp"
#include "sober/trace/trace_writer.hpp"

namespace sober {

/// What a run knows and keeps, and the steps that both schedules take. The config and the observer must
/// outlive it.
class RunState {
 public:
  RunState(const ExperimentConfig& experiment, const ConfiguredAlgorithm& algorithm,
           const RunDescription& run, const std::filesystem::path& trace_file, RunObserver& listener);
  RunState(const RunState&) = delete;
  RunState& operator=(const RunState&) = delete;

  /// The initial points that the given results leave to be evaluated. There may be none.
  Iteration choose_initial();
  /// Nothing if it was stopped.
  std::optional<Iteration> choose(Index count, const std::stop_token& stop);
  /// Tells the campaign and the target rule.
  void learn(const Iteration& results);
  /// The figures that need a round's values.
  void add_figures(Iteration& round) const;

  /// Throws RunError if the trace's evaluations, of which `last` has the latest, show a broken objective.
  void require_success(const Iteration& last);
  /// Tells the user what came of a round. Throws RunError if the initial points all lack a needed output.
  void announce(const Iteration& round, const RunResult& so_far);

  void end(const Ending& ending);
  void end_exhausted();
  void save_failure(const std::string& reason);

  [[nodiscard]] Index next_round() const { return writer.result().last_round + 1; }

  const ExperimentConfig& config;
  const Index seed;
  RunObserver& observer;
  /// `seed-K.jobs`, for the evaluator's files.
  const std::filesystem::path jobs_folder;
  Campaign campaign;
  TraceWriter writer;
  Journal journal;
  EvidenceRecorder evidence;
  StopRules rules;

 private:
  void report_lacking_outputs(const Iteration& round, const Aims& aims, bool is_all_there_is);
  void add_recommendation();

  /// The given results that count toward the initial points.
  Index given_count_ = 0;
};

/// The problem's own, unless the given results need a wider one.
const Space& space_of_run(const Problem& problem, const RunDescription& run);

}  // namespace sober
