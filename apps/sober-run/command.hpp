#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"

namespace sober::app {

enum class ExitStatus { done = 0, run_failed = 1, bad_input = 2, interrupted = 130 };

/// An option (`--out`), a flag (an option without a `value_name`) or a positional argument (`CONFIG`).
struct Parameter {
  std::string name;
  std::string value_name;
  std::string help;
  bool required = false;
  bool repeatable = false;
};

/// What was typed, by parameter name.
struct Arguments {
  std::map<std::string, std::vector<std::string>> values;

  [[nodiscard]] bool has(const std::string& name) const { return values.contains(name); }
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const;
  [[nodiscard]] std::optional<std::string> last(const std::string& name) const;
};

/// A subcommand. To add one, write its file, declare it below and list it in main.cpp.
struct Command {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  std::function<ExitStatus(const Arguments&)> run;
};

Command run_command();
Command suggest_command();
Command evaluate_command();
Command check_command();
Command table_command();
Command list_command();

/// CONFIG, --set and --data-dir, followed by `others`.
std::vector<Parameter> config_parameters(const std::vector<Parameter>& others = {});
/// The config that those name.
ExperimentConfig load_config(const Arguments& arguments);

/// Writes to standard output. Throws RunError if it cannot, so that a full disk never looks like success.
void print_result(const std::string& text);

}  // namespace sober::app
