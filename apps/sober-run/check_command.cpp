#include <string>

#include "command.hpp"
#include "sober/config/config_yaml.hpp"

namespace sober::app {
namespace {

ExitStatus check(const Arguments& arguments) {
  const ExperimentConfig config = load_config(arguments);
  const std::size_t runs = config.algorithms.size() * config.seeds.size();
  print_result(arguments.count_runs ? std::to_string(runs) + "\n" : to_yaml(config.resolved));
  return ExitStatus::done;
}

void declare_check(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
  app.add_flag("--count-runs", arguments.count_runs, "Print only the number of runs: algorithms times seeds");
}

}  // namespace

Command check_command() {
  return {"check", "Validate a config, and print it with every default filled in", declare_check, check};
}

}  // namespace sober::app
