#include <string>

#include "command.hpp"
#include "sober/config/config_yaml.hpp"

namespace sober::app {
namespace {

ExitStatus check(const Arguments& arguments) {
  const ExperimentConfig config = load_config(arguments);
  const std::size_t runs = config.algorithms.size() * config.seeds.size();
  print_result(arguments.has("--count-runs") ? std::to_string(runs) + "\n" : to_yaml(config.resolved));
  return ExitStatus::done;
}

}  // namespace

Command check_command() {
  return {"check", "Validate a config, and print it with every default filled in",
          config_parameters({{"--count-runs", "", "Print only the number of runs: algorithms times seeds"}}),
          check};
}

}  // namespace sober::app
