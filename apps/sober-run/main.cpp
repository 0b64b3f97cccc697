#include <fmt/format.h>
#include <malloc.h>

#include <exception>
#include <new>
#include <string>

#include "command_line.hpp"
#include "interrupts.hpp"
#include "log.hpp"
#include "memory_limit.hpp"
#include "sober/core/build_info.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/starting_cpus.hpp"

namespace sober::app {
namespace {

void before_libraries(int /*count*/, char** arguments, char** environment) {
  restart_if_memory_is_limited(arguments, environment);
  remember_starting_cpus();
}

/// The loader calls this ahead of the constructors of OpenBLAS and OpenMP.
[[gnu::used, gnu::section(".preinit_array")]] constexpr auto kBeforeLibraries = &before_libraries;

void apply_shared_arguments(const Arguments& arguments) {
  if (arguments.quiet) set_verbosity(Verbosity::quiet);
  if (arguments.verbose) set_verbosity(Verbosity::verbose);
  set_thread_count(arguments.threads);
  fit_threads_to_memory_limit();
  log_detail(fmt::format("sober-run {}, threads: {}", version(), thread_count()));
}

/// Each step of a fit frees matrices of a megabyte or so and makes them again. Left to itself, glibc hands
/// them back to the kernel in between, and a tenth of the time goes on page faults.
void keep_freed_memory() {
#ifdef __GLIBC__
  constexpr int kLargestKeptBlock = 32 << 20;
  constexpr int kMostKeptBytes = 64 << 20;
  mallopt(M_MMAP_THRESHOLD, kLargestKeptBlock);
  mallopt(M_TRIM_THRESHOLD, kMostKeptBytes);
#endif
}

ExitStatus run_program(int argc, const char* const* argv) {
  restore_environment();
  handle_signals();
  keep_freed_memory();
  const SerialBlas serial;
  try {
    const auto invocation =
        parse_command_line(argc, argv,
                           {run_command(), suggest_command(), predict_command(), evaluate_command(),
                            check_command(), table_command(), index_command(), list_command()});
    if (!invocation) return ExitStatus::done;
    apply_shared_arguments(invocation->arguments);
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
