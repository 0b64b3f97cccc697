#include "sober/config/evaluator_config.hpp"

#include <algorithm>
#include <string_view>

#include "sober/config/config_section.hpp"
#include "sober/config/workdir_config.hpp"
#include "sober/core/starting_cpus.hpp"
#include "sober/problems/problem.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

void check_batch_command(ConfigSection& section, const ObjectiveCommand& command, const Problem& problem) {
  std::vector<std::string> columns = problem.space.column_names();
  for (const std::string& name : columns) {
    for (const std::string& argument : command.arguments) {
      if (argument.find("{" + name + "}") == std::string::npos) continue;
      section.refuse("command_mode", "the command holds {" + name + "}, which only `point` mode fills in");
    }
  }
  for (const std::string& name : problem.output_names()) columns.push_back(name);
  for (const std::string& name : columns) {
    if (folded_name(name) != "id") continue;
    section.refuse("command_mode", "its tables have a column `id` of their own. Rename '" + name + "'");
  }
}

/// Options that would change which jobs are made, or hide them from us.
bool is_reserved_sbatch_option(std::string_view option) {
  const std::string_view name = option.substr(0, option.starts_with("--") ? option.find('=') : 2);
  const std::vector<std::string_view> reserved = {"--array",     "-a",         "--job-name", "-J",
                                                  "--wait",      "-W",         "--wrap",     "-M",
                                                  "--test-only", "--clusters", "--cluster"};
  return std::find(reserved.begin(), reserved.end(), name) != reserved.end();
}

void read_sbatch_options(ConfigSection& section, EvaluatorSettings& settings) {
  section.texts("sbatch_options", settings.sbatch_options);
  bool may_be_value = false;
  for (const std::string& option : settings.sbatch_options) {
    if (is_reserved_sbatch_option(option)) {
      section.refuse("sbatch_options", "it may not hold " + quoted_excerpt(option) +
                                           ": sober-run names, submits and follows the job arrays itself");
    }
    // sbatch would take a stray word for the job script.
    if (!option.starts_with('-') && !may_be_value) {
      section.refuse("sbatch_options", quoted_excerpt(option) + " is not an option such as --time=10");
    }
    may_be_value = option.starts_with('-') && option.find('=') == std::string::npos;
  }
}

}  // namespace

ObjectiveCommand read_objective_command(ConfigSection& section, const Problem& problem) {
  ObjectiveCommand command;
  for (const ConfigValue& item : section.scalars("command")) command.arguments.push_back(item.text);
  section.allow("workdir");
  if (section.has("workdir") && !section.has("command"))
    section.refuse("workdir", "there is no `command` to run in it");
  if (!section.has("command") && !section.has("command_mode")) return command;
  if (section.has("command")) {
    if (command.arguments.empty() || command.arguments[0].empty()) {
      section.refuse("command", "it must start with a program, as in [python3, simulate.py]");
    }
    // As text, so that the trace keeps the spelling of an argument such as 1.50.
    section.texts("command", command.arguments);
  }
  for (const std::string& argument : command.arguments) {
    if (argument.find('\0') != std::string::npos) section.refuse("command", "it may not hold a zero byte");
  }
  std::size_t mode = 0;
  section.one_of("command_mode", mode, {"point", "batch"});
  command.mode = static_cast<CommandMode>(mode);
  command.folder = std::filesystem::absolute(section.search_paths().config_folder / ".").lexically_normal();
  if (command.mode == CommandMode::batch) check_batch_command(section, command, problem);
  if (section.has("workdir")) {
    ConfigSection& workdir = section.section("workdir");
    workdir.reporter() = section.reporter();
    command.workdir = read_workdir(workdir, command, problem.space);
  }
  return command;
}

EvaluatorSettings read_evaluator_settings(ConfigSection& section, const Problem& problem) {
  EvaluatorSettings settings;
  std::size_t backend = 0;
  section.one_of("backend", backend, {"local", "slurm"});
  settings.backend = static_cast<Backend>(backend);
  const bool local = settings.backend == Backend::local;
  if (!local && problem.objective) {
    section.refuse("backend",
                   "this problem has no command to submit. scripts/submit_experiment.sh spreads its runs "
                   "over a cluster");
  }
  settings.workers = local ? std::min<Index>(starting_cpu_count(), kMostLocalWorkers) : 0;
  settings.read(section);
  // Read under either backend, so that one --set moves a config between a laptop and a cluster.
  read_sbatch_options(section, settings);
  return settings;
}

}  // namespace sober
