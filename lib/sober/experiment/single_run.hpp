#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <stop_token>

#include "sober/config/experiment_config.hpp"
#include "sober/evaluation/evaluator.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/experiment/evidence_recorder.hpp"
#include "sober/experiment/run_observer.hpp"
#include "sober/trace/journal.hpp"
#include "sober/trace/trace_writer.hpp"

namespace sober {

/// One algorithm under one seed: the loop of choosing, evaluating and saving. The config and the observer
/// must outlive it.
class SingleRun {
 public:
  SingleRun(const ExperimentConfig& config, const ConfiguredAlgorithm& algorithm, const RunDescription& run,
            const std::filesystem::path& trace_file, RunObserver& observer);

  /// Takes over the rounds of an earlier process.
  void restore(const Trace& trace);
  /// Runs until the config's iterations are done, the space is exhausted or a stop is requested. Throws
  /// RunError if the trace cannot be written or every initial point fails.
  RunResult finish(Evaluator& evaluator, const std::stop_token& stop);

 private:
  /// Each returns nothing if it was stopped.
  std::optional<Iteration> choose(const std::stop_token& stop);
  std::optional<Iteration> evaluate(Iteration round, std::map<Index, Outcome> known, Evaluator& evaluator,
                                    const std::stop_token& stop);
  /// The round that an earlier process left in the journal, if any, and the outcomes that it found.
  std::optional<Iteration> recover(std::map<Index, Outcome>& known);

  void play_round(Evaluator& evaluator, const std::stop_token& stop);
  void add_noise(Iteration& round) const;
  void tell(const Iteration& round);
  void record(Iteration& round);
  /// Throws RunError if the initial points all lack one that is needed.
  void report_lacking_outputs(const Iteration& round, const Aims& aims);
  void save_progress();
  void add_recommendation();
  void save_failure(const std::string& reason);
  [[nodiscard]] Index next_round() const { return writer_.result().last_round + 1; }

  const ExperimentConfig& config_;
  Index seed_;
  RunObserver& observer_;
  Campaign campaign_;
  TraceWriter writer_;
  Journal journal_;
  EvidenceRecorder evidence_;
  /// `seed-K.jobs`, for the evaluator's files.
  std::filesystem::path jobs_folder_;
};

}  // namespace sober
