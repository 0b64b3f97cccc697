#include "command_line.hpp"

#include <fmt/format.h>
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

constexpr int kMostThreads = 1024;

/// As in a config, where 08 is 8. CLI11 would read it as octal.
std::string plain_digits(const std::string& typed) {
  const auto number = ConfigValue::of_text(typed).as_integer();
  return number ? std::to_string(*number) : typed;
}

void declare_command(CLI::App& parser, const Command& command, Arguments& arguments) {
  command.declare(parser, arguments);
  parser
      .add_option("--threads", arguments.threads,
                  "Threads to use (default: one a core); results do not depend on it")
      ->type_name("N")
      ->transform(plain_digits)
      ->check(CLI::Range(1, kMostThreads).description(""));
  parser.add_flag("--quiet", arguments.quiet, "Print only results and errors");
  parser.add_flag("--verbose", arguments.verbose, "Also print timings and diagnostics for each round");
  parser.set_version_flag("--version", "sober-run " + version(), "Print the version and exit");
  for (CLI::Option* option : parser.get_options())
    option->check([](const std::string& value) { return value.empty() ? "it must not be empty" : ""; });
}

/// Options may come before the subcommand, where the parser cannot know yet whether they apply.
void check_placement(const CLI::App& app, const CLI::App& chosen, const Arguments& arguments) {
  const std::string program = &chosen == &app ? "sober-run" : "sober-run " + chosen.get_name();
  if (&chosen != &app && app.count("CONFIG") > 0) throw InputError("the subcommand must come before CONFIG");
  for (const CLI::Option* option : app.get_options()) {
    if (option->count() > 0 && chosen.get_option_no_throw(option->get_name()) == nullptr)
      throw InputError(fmt::format("{0} does not take {1}. See {0} --help.", program, option->get_name()));
  }
  if (chosen.get_option_no_throw("CONFIG") != nullptr && arguments.config.empty())
    throw InputError("CONFIG is required. See " + program + " --help.");
  if (arguments.quiet && arguments.verbose) throw InputError("--quiet and --verbose cannot be used together");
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
                                             const std::vector<Command>& commands) {
  if (argc > 1) refuse_mistyped_command(argv[1], commands);
  CLI::App app(kAbout, "sober-run");
  app.require_subcommand(0, 1);
  app.option_defaults()->take_last()->disable_flag_override();
  Invocation invocation;
  for (const Command& command : commands) {
    declare_command(command.name.empty() ? app : *app.add_subcommand(command.name, command.summary), command,
                    invocation.arguments);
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

  const std::vector<CLI::App*> named = app.get_subcommands();
  check_placement(app, named.empty() ? app : *named.front(), invocation.arguments);
  invocation.command =
      *std::ranges::find(commands, named.empty() ? "" : named.front()->get_name(), &Command::name);
  return invocation;
}

}  // namespace sober::app
