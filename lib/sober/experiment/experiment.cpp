#include "sober/experiment/experiment.hpp"

#include <fmt/format.h>

#include <map>
#include <memory>
#include <system_error>
#include <utility>

#include "sober/config/config_yaml.hpp"
#include "sober/core/build_info.hpp"
#include "sober/core/error.hpp"
#include "sober/core/files/file_digest.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/experiment/make_evaluator.hpp"
#include "sober/experiment/run_features.hpp"
#include "sober/experiment/single_run.hpp"
#include "sober/index/molecule_index.hpp"
#include "sober/trace/experiment_identity.hpp"
#include "sober/trace/output_folder.hpp"
#include "sober/trace/trace_given.hpp"
#include "sober/trace/trace_reader.hpp"

namespace sober {
namespace {

/// An algorithm's position and a seed, for each.
using PlannedRuns = std::vector<std::pair<std::size_t, Index>>;

/// Seed by seed, so that an experiment that is stopped early already compares all the algorithms.
PlannedRuns runs_of_shard(const ExperimentConfig& config, Index shard, Index shards) {
  const Index count = std::ssize(config.algorithms) * std::ssize(config.seeds);
  if (shard < 0 || shard >= shards || shards > count) {
    throw InputError(
        fmt::format("the shard is {}/{}, but it must be I/N with 0 <= I < N <= {}, the number of runs", shard,
                    shards, count));
  }
  PlannedRuns runs;
  for (Index run = shard; run < count; run += shards) {
    runs.emplace_back(run % config.algorithms.size(), config.seeds[run / config.algorithms.size()]);
  }
  return runs;
}

/// The rows that are done or failed; null if there are none. Nothing would ever tell a run of the others.
std::shared_ptr<const Results> finished_results(const Results& results) {
  Indices rows = first_indices(results.points.cols());
  std::erase_if(rows, [&](Index row) { return results.statuses[row] == Results::Status::pending; });
  if (rows.empty()) return nullptr;
  Results kept = results;
  for (Matrix* matrix : {&kept.points, &kept.outputs, &kept.output_errors}) {
    if (matrix->size() > 0) *matrix = columns(*matrix, rows);
  }
  for (Vector* vector : {&kept.values, &kept.errors, &kept.rounds}) {
    if (vector->size() > 0) *vector = entries(*vector, rows);
  }
  std::erase(kept.statuses, Results::Status::pending);
  kept.is_legal.clear();
  for (const Index row : rows) kept.is_legal.push_back(results.is_legal[row]);
  return std::make_shared<const Results>(std::move(kept));
}

class ExperimentRunner {
 public:
  ExperimentRunner(const ExperimentConfig& config, const ExperimentOptions& options, RunObserver& observer)
      : config_(config),
        options_(options),
        observer_(observer),
        evaluator_(make_evaluator(config)),
        folder_(options.output_folder),
        given_(options.results ? finished_results(*options.results) : nullptr),
        features_({config, given_}) {
    for (const auto& [key, file] : config.input_files)
      digests_[key] = is_index(file) ? MoleculeIndex(file).digest() : file_digest(file);
    if (!given_) return;
    const RunDescription any = describe({config, given_}, 0, 0);
    digests_[kGivenInput] = given_digest(any, space_of_run(config.problem, any));
  }

  /// Everything that can refuse the experiment comes first, so that no run is started in vain.
  void prepare(const PlannedRuns& runs) {
    bool locked = true;
    for (const auto& [position, seed] : runs)
      locked = folder_.claim(config_.algorithms[position].label, seed) && locked;
    if (!locked) observer_.notice("This file system has no locks: do not start the same runs twice at once.");
    for (const auto& [position, seed] : runs) {
      if (options_.fresh) folder_.set_aside(config_.algorithms[position].label, seed);
      const RunInputs& inputs = inputs_of(position, seed);
      saved_trace(inputs, describe(inputs, position, seed));
    }
  }

  RunResult run(std::size_t position, Index seed) {
    const RunInputs& inputs = inputs_of(position, seed);
    RunDescription description = describe(inputs, position, seed);
    const Trace saved = saved_trace(inputs, description);
    observer_.run_started(description, saved.result);
    if (const Index rounds = rounds_played(config_, saved.result); rounds > config_.iterations) {
      observer_.notice("The trace already holds " + std::to_string(rounds) +
                       " rounds, more than were asked for. All are kept.");
      description.config.set("iterations", ConfigValue::of_integer(rounds));
    }
    if (is_finished(saved, description)) return saved.result;
    const ConfiguredAlgorithm algorithm = algorithm_as_begun(position, description, saved.run);
    if (features_.are_kept(inputs, algorithm))
      observer_.notice("The run keeps `fingerprint: morgan-bits`, with which it was begun.");
    if (!saved.iterations.empty() && saved.run.build != description.build) {
      observer_.notice(
          "The trace was begun by another build or on another kind of processor, so its next points "
          "may differ from those of an unbroken run.");
    }
    SingleRun single(inputs.config, algorithm, description, folder_.trace_file(description.label, seed),
                     observer_);
    single.restore(saved);
    return single.finish(*evaluator_, options_.stop);
  }

 private:
  const RunInputs& inputs_of(std::size_t position, Index seed) {
    const ConfiguredAlgorithm& algorithm = config_.algorithms[position];
    return features_.inputs_of(algorithm, folder_.trace_file(algorithm.label, seed));
  }

  [[nodiscard]] RunDescription describe(const RunInputs& inputs, std::size_t position, Index seed) const {
    RunDescription run;
    run.problem = config_.problem.name;
    run.algorithm = config_.algorithms[position].name;
    run.label = config_.algorithms[position].label;
    run.seed = seed;
    run.goal = config_.problem.goal;
    if (config_.problem.optimum) run.optimum = config_.problem.optimum->value;
    run.facts = config_.problem.facts;
    run.aims = config_.problem.aims;
    run.best_hypervolume = config_.problem.best_hypervolume;
    run.given = inputs.given;
    run.inputs = digests_;
    run.build = build_info();
    run.config.kind = ConfigValue::Kind::map;
    for (const ConfigValue& entry : inputs.config.resolved.items) {
      if (entry.key == "algorithms") {
        run.config.set(entry.key, {ConfigValue::Kind::list, "", {entry.items.at(position)}});
      } else if (entry.key == "seeds") {
        run.config.set(entry.key, {ConfigValue::Kind::list, "", {ConfigValue::of_integer(seed)}});
      } else {
        run.config.items.push_back(entry);
      }
    }
    return run;
  }

  ConfiguredAlgorithm algorithm_as_begun(std::size_t position, RunDescription& run,
                                         const RunDescription& saved) {
    ConfiguredAlgorithm algorithm = config_.algorithms[position];
    const std::vector<std::string> kept = keep_earlier_defaults(run, saved);
    for (const std::string& option : kept)
      observer_.notice("The run keeps `" + option + "`, as it had under the version that began it.");
    if (!kept.empty()) {
      algorithm.method = make_algorithm(to_yaml(run.config.find("algorithms")->items[0]),
                                        config_.problem.space, config_.problem.goal);
    }
    return algorithm;
  }

  /// Empty if there is none.
  Trace saved_trace(const RunInputs& inputs, const RunDescription& run) const {
    const auto file = folder_.trace_file(run.label, run.seed);
    std::error_code error;
    if (!std::filesystem::exists(file, error) && !error) return {};
    try {
      return read_trace_to_resume(file, run, space_of_run(inputs.config.problem, run));
    } catch (const InputError& refusal) {
      throw InputError(
          std::string(refusal.what()) +
          "\nThe file is unchanged. Choose another folder with --out, or start again with --fresh.");
    }
  }

  [[nodiscard]] bool is_finished(const Trace& saved, const RunDescription& wanted) const {
    const RunResult& result = saved.result;
    if (result.status == RunStatus::exhausted) return true;
    if (result.status != RunStatus::complete && result.status != RunStatus::converged) return false;
    // Only a stop rule leaves a message.
    if (!result.message.empty()) return have_same_stop_rules(saved.run, wanted);
    return rounds_played(config_, result) >= config_.iterations;
  }

  const ExperimentConfig& config_;
  const ExperimentOptions& options_;
  RunObserver& observer_;
  std::unique_ptr<Evaluator> evaluator_;
  OutputFolder folder_;
  std::map<std::string, std::string> digests_;
  std::shared_ptr<const Results> given_;
  RunFeatures features_;
};

}  // namespace

std::vector<RunSummary> run_experiment(const ExperimentConfig& config, const ExperimentOptions& options,
                                       RunObserver& observer) {
  const SerialBlas serial;
  const PlannedRuns runs = runs_of_shard(config, options.shard, options.shards);
  ExperimentRunner runner(config, options, observer);
  runner.prepare(runs);
  std::vector<RunSummary> summaries;
  for (const auto& [position, seed] : runs) {
    summaries.push_back({config.algorithms[position].label, seed, runner.run(position, seed)});
    observer.run_finished(summaries.back().result);
    if (summaries.back().result.status == RunStatus::interrupted) break;
  }
  return summaries;
}

}  // namespace sober
