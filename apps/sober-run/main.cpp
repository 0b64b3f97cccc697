#include <fmt/format.h>

#include <exception>
#include <new>
#include <string>

#include "command_line.hpp"
#include "interrupts.hpp"
#include "log.hpp"
#include "sober/core/build_info.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"

namespace sober::app {
namespace {

std::vector<Parameter> shared_parameters() {
  return {{"--threads", "N", "Threads to use (default: one a core); results do not depend on it"},
          {"--quiet", "", "Print only results and errors"},
          {"--verbose", "", "Also print timings and diagnostics for each round"}};
}

void apply_shared_parameters(const Arguments& arguments) {
  if (arguments.has("--quiet") && arguments.has("--verbose")) {
    throw InputError("--quiet and --verbose cannot be used together");
  }
  if (arguments.has("--quiet")) set_verbosity(Verbosity::quiet);
  if (arguments.has("--verbose")) set_verbosity(Verbosity::verbose);
  if (const auto typed = arguments.last("--threads")) {
    constexpr int kMostThreads = 1024;
    const auto threads = ConfigValue::of_text(*typed).as_integer().value_or(0);
    if (threads < 1 || threads > kMostThreads) {
      throw InputError(
          fmt::format("--threads is '{}', but it must be a whole number from 1 to {}", *typed, kMostThreads));
    }
    set_thread_count(static_cast<int>(threads));
  }
  log_detail(fmt::format("sober-run {}, threads: {}", version(), thread_count()));
}

ExitStatus run_program(int argc, const char* const* argv) {
  handle_signals();
  const SerialBlas serial;
  try {
    const auto invocation = parse_command_line(argc, argv,
                                               {run_command(), suggest_command(), evaluate_command(),
                                                check_command(), table_command(), list_command()},
                                               shared_parameters());
    if (!invocation) return ExitStatus::done;
    apply_shared_parameters(invocation->arguments);
    return invocation->command.run(invocation->arguments);
  } catch (const InputError& error) {
    log_error(error.what());
    return ExitStatus::bad_input;
  } catch (const std::bad_alloc&) {
    log_error("out of memory. Every finished round is saved.");
  } catch (const std::exception& error) {
    log_error(error.what());
  }
  return ExitStatus::run_failed;
}

}  // namespace
}  // namespace sober::app

int main(int argc, char** argv) {
  return static_cast<int>(sober::app::run_program(argc, argv));
}
