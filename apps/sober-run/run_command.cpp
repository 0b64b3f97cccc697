#include <fmt/format.h>

#include <filesystem>
#include <memory>
#include <string>
#include <tuple>
#include <utility>

#include "command.hpp"
#include "interrupts.hpp"
#include "log.hpp"
#include "progress.hpp"
#include "results_input.hpp"
#include "sober/core/error.hpp"
#include "sober/experiment/experiment.hpp"
#include "sober/report/summary.hpp"
#include "sober/tables/results_table.hpp"

namespace sober::app {
namespace {

std::shared_ptr<const Results> read_given_results(const Arguments& arguments, ExperimentConfig& config) {
  if (arguments.results.empty()) {
    if (!arguments.sheet.empty()) throw InputError("--sheet names a sheet of --results, which is not given");
    return nullptr;
  }
  const ResultsInput input = read_results_input(arguments, config);
  auto results = std::make_shared<const Results>(read_results(input.rows(), config.problem));
  log_row_warnings(results->warnings);
  const Index pending = std::ssize(results->rows_with(Results::Status::pending));
  if (pending > 0)
    log_notice(fmt::format("{}: rows without a result are left out: {}.", arguments.results, pending));
  log_progress(fmt::format("Results given in {}: {}", arguments.results, results->points.cols() - pending));
  return results;
}

ExitStatus run(const Arguments& arguments) {
  ExperimentConfig config = load_config(arguments);
  auto given = read_given_results(arguments, config);
  const auto default_folder = "results" / std::filesystem::path(arguments.config).stem();
  ExperimentOptions options{arguments.out.empty() ? default_folder.string() : arguments.out, arguments.fresh,
                            stop_on_interrupt()};
  options.results = std::move(given);
  if (!arguments.shard.empty()) std::tie(options.shard, options.shards) = read_shard(arguments.shard);
  Progress progress(config, options.shard, options.shards);
  const std::vector<RunSummary> runs = run_experiment(config, options, progress);
  print_result(summary_text(config, runs) + "\nTraces: " + options.output_folder.string() + "\n");
  if (runs.back().result.status != RunStatus::interrupted) return ExitStatus::done;
  report_interruption();
  return ExitStatus::interrupted;
}

void declare_run(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
  declare_results(app, arguments);
  app.get_option("--results")->description("Earlier results to start from: a table, or a trace");
  app.add_option("--out", arguments.out, "The folder for traces (default: results/CONFIG_STEM)")
      ->type_name("DIR");
  app.add_flag("--fresh", arguments.fresh, "Start again; earlier traces become seed-K.json.old");
  app.add_option("--shard", arguments.shard, "Do only every Nth of the runs, starting with run I (from 0)")
      ->type_name("I/N");
}

}  // namespace

Command run_command() {
  return {"", "Run an experiment, or resume it", declare_run, run};
}

}  // namespace sober::app
