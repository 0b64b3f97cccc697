#include "command.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/printable.hpp"

namespace sober::app {
namespace {

// A bare name that is not in the working folder may be that of a shipped config.
std::filesystem::path config_file(const std::filesystem::path& name) {
  std::error_code error;
  if (name.has_parent_path() || std::filesystem::exists(name, error)) return name;
  auto shipped = SearchPaths::standard({}).installed_data.parent_path() / "configs" / name;
  if (!std::filesystem::is_regular_file(shipped, error)) return name;
  log_notice("There is no " + name.string() + " here, so the shipped one is used: " + shipped.string());
  return shipped;
}

}  // namespace

void declare_config(CLI::App& app, Arguments& arguments) {
  app.add_option("CONFIG", arguments.config, "The experiment, in YAML")->type_name("FILE");
  // Added one by one, as some may come before the subcommand and some after.
  app.add_option("--set", "Override a config key, as in --set seeds=[1,2] (repeatable)")
      ->type_name("KEY=VALUE")
      ->take_all()
      ->each([&arguments](const std::string& assignment) { arguments.overrides.push_back(assignment); });
  app.add_option("--fix", "Hold a variable at a value, as in --fix humidity=75 (repeatable)")
      ->type_name("NAME=VALUE")
      ->take_all()
      ->each([&arguments](const std::string& assignment) { arguments.fixes.push_back(assignment); });
  app.add_option("--data-dir", arguments.data_folder,
                 "Where data sets are (default: SOBER_DATA_DIR, else data/)")
      ->type_name("DIR");
}

ExperimentConfig load_config(const Arguments& arguments) {
  ExperimentConfig config = sober::load_config({config_file(arguments.config),
                                                arguments.overrides,
                                                arguments.data_folder,
                                                {log_notice, log_progress},
                                                arguments.fixes});
  for (const auto& [key, file] : config.input_files) log_detail(key + " is " + file.string());
  return config;
}

std::pair<Index, Index> read_shard(const std::string& typed) {
  const std::size_t slash = typed.find('/');
  const auto shard = ConfigValue::of_text(typed.substr(0, slash)).as_integer();
  const auto shards = ConfigValue::of_text(typed.substr(slash + 1)).as_integer();
  if (slash == std::string::npos || !shard || !shards) {
    throw InputError("--shard is '" + typed + "', but it must be I/N, as in 0/4");
  }
  return {*shard, *shards};
}

void print_result(const std::string& text) {
  const std::string shown = isatty(STDOUT_FILENO) != 0 ? printable(text) : printable_unless_binary(text);
  if (std::fwrite(shown.data(), 1, shown.size(), stdout) == shown.size() && std::fflush(stdout) == 0) return;
  // A reader such as `head` has seen all that it wants.
  if (errno == EPIPE) return;
  throw RunError("cannot write to standard output: " + std::generic_category().message(errno));
}

}  // namespace sober::app
