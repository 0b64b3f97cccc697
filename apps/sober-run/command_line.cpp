#include "command_line.hpp"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <system_error>

#include "sober/core/build_info.hpp"
#include "sober/core/error.hpp"
#include "sober/core/spelling.hpp"

namespace sober::app {
namespace {

constexpr const char* kAbout =
    "Large-batch Bayesian optimisation and quadrature.\n"
    "Given a CONFIG and no subcommand, it runs that experiment, or resumes it.\n";

constexpr const char* kFooter =
    "Examples:\n"
    "  sober-run configs/ackley.yaml\n"
    "  sober-run configs/ackley.yaml --set 'algorithms=[sober,random]' --set 'seeds=[0,1,2]'\n\n"
    "Exit status: 0 done, 1 the run failed, 2 bad usage or input, 130 interrupted with progress saved.";

void add_parameters(CLI::App& app, const std::vector<Parameter>& parameters) {
  for (const Parameter& parameter : parameters) {
    const std::string& help = parameter.help;
    if (parameter.value_name.empty()) {
      app.add_flag(parameter.name, help)->disable_flag_override();
      continue;
    }
    CLI::Option* option = app.add_option(parameter.name, help)->type_name(parameter.value_name)->take_all();
    if (parameter.repeatable && option->get_positional()) option->expected(1, -1)->allow_extra_args();
  }
}

void collect_arguments(const CLI::App& app, Arguments& arguments) {
  for (const CLI::Option* option : app.get_options()) {
    for (const std::string& value : option->results()) {
      if (value.empty()) throw InputError(option->get_name() + " must not be empty");
      arguments.values[option->get_name()].push_back(value);
    }
  }
}

/// Options may come before the subcommand, where the parser cannot know yet whether they apply.
void check_arguments(const Invocation& invocation, std::vector<Parameter> accepted) {
  const Command& command = invocation.command;
  const std::string program = command.name.empty() ? "sober-run" : "sober-run " + command.name;
  accepted.insert(accepted.end(), command.parameters.begin(), command.parameters.end());
  for (const auto& given : invocation.arguments.values) {
    const auto is_given = [&](const Parameter& parameter) { return parameter.name == given.first; };
    if (std::none_of(accepted.begin(), accepted.end(), is_given)) {
      throw InputError(program + " does not take " + given.first + ". See " + program + " --help.");
    }
  }
  for (const Parameter& parameter : accepted) {
    if (parameter.required && !invocation.arguments.has(parameter.name)) {
      throw InputError(parameter.name + " is required. See " + program + " --help.");
    }
  }
}

/// A mistyped subcommand would otherwise be reported as a missing config.
void refuse_mistyped_command(const std::string& word, const std::vector<Command>& commands) {
  std::vector<std::string_view> names;
  for (const Command& command : commands) {
    if (word == command.name) return;
    names.push_back(command.name);
  }
  std::error_code error;
  if (word.find_first_of("./-") != std::string::npos || std::filesystem::exists(word, error)) return;
  const auto nearest = nearest_name(word, names);
  throw InputError("'" + word + "' is neither a subcommand nor a config file. " +
                   (nearest ? "Did you mean '" + std::string(*nearest) + "'?"
                            : "To run an experiment, give its file alone, as in `sober-run ackley.yaml`."));
}

}  // namespace

std::optional<Invocation> parse_command_line(int argc, const char* const* argv,
                                             const std::vector<Command>& commands,
                                             const std::vector<Parameter>& shared) {
  if (argc > 1) refuse_mistyped_command(argv[1], commands);
  CLI::App app(kAbout, "sober-run");
  app.require_subcommand(0, 1);
  for (const Command& command : commands) {
    CLI::App& parser = command.name.empty() ? app : *app.add_subcommand(command.name, command.summary);
    add_parameters(parser, command.parameters);
    add_parameters(parser, shared);
    parser.set_version_flag("--version", "sober-run " + version(), "Print the version and exit");
  }
  app.footer(kFooter);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    throw InputError(std::string(error.what()) + ". See sober-run --help.");
  }

  Invocation invocation;
  std::string name;
  collect_arguments(app, invocation.arguments);
  for (const CLI::App* subcommand : app.get_subcommands()) {
    if (invocation.arguments.has("CONFIG")) throw InputError("the subcommand must come before CONFIG");
    name = subcommand->get_name();
    collect_arguments(*subcommand, invocation.arguments);
  }
  for (const Command& command : commands) {
    if (command.name == name) invocation.command = command;
  }
  check_arguments(invocation, shared);
  return invocation;
}

}  // namespace sober::app
