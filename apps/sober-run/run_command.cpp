#include <filesystem>
#include <string>

#include "command.hpp"
#include "interrupts.hpp"
#include "progress.hpp"
#include "sober/core/error.hpp"
#include "sober/experiment/experiment.hpp"
#include "sober/report/summary.hpp"

namespace sober::app {
namespace {

void read_shard(const std::string& typed, ExperimentOptions& options) {
  const std::size_t slash = typed.find('/');
  const auto shard = ConfigValue::of_text(typed.substr(0, slash)).as_integer();
  const auto shards = ConfigValue::of_text(typed.substr(slash + 1)).as_integer();
  if (slash == std::string::npos || !shard || !shards) {
    throw InputError("--shard is '" + typed + "', but it must be I/N, as in 0/4");
  }
  options.shard = *shard;
  options.shards = *shards;
}

ExitStatus run(const Arguments& arguments) {
  const ExperimentConfig config = load_config(arguments);
  const auto default_folder = "results" / std::filesystem::path(arguments.config).stem();
  ExperimentOptions options{arguments.out.empty() ? default_folder.string() : arguments.out, arguments.fresh,
                            stop_on_interrupt()};
  if (!arguments.shard.empty()) read_shard(arguments.shard, options);
  Progress progress(config, options.shard, options.shards);
  const std::vector<RunSummary> runs = run_experiment(config, options, progress);
  print_result(summary_text(config, runs) + "\nTraces: " + options.output_folder.string() + "\n");
  if (runs.back().result.status != RunStatus::interrupted) return ExitStatus::done;
  report_interruption();
  return ExitStatus::interrupted;
}

void declare_run(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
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
