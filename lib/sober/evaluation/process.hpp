#pragma once

#include <cstddef>
#include <stop_token>
#include <string>

#include "sober/evaluation/spawn.hpp"

namespace sober {

/// How much of the end of a program's error output is kept.
inline constexpr std::size_t kKeptErrorBytes = 2000;

struct ProcessRequest {
  Launch launch;
  std::string input = {};
  /// How much of the end of its standard output is kept.
  std::size_t kept_output_bytes = std::size_t{1} << 16;
  /// 0 for no limit.
  double timeout_seconds = 0;
};

/// The end of what was written to a stream.
struct StreamTail {
  std::string text = {};
  /// Whether more came before it.
  bool cut = false;
};

struct ProcessResult {
  /// Completes "the command …", as in "exited with status 3". Empty if it ended with status 0.
  std::string fault = {};
  StreamTail output = {};
  StreamTail errors = {};
};

/// Runs a program to its end. A time-out or a stop ends its whole session: SIGTERM, then SIGKILL. What
/// is left of the session when the program exits is killed too. May be called from many threads at once.
/// Throws RunError if the machine has no processes, memory or descriptors left, which is no fault of the
/// program.
ProcessResult run_process(const ProcessRequest& request, const std::stop_token& stop = {});

/// Wordings of `fault` that every backend shares.
std::string exit_fault(int status);
std::string timeout_fault(double seconds);

/// The error output as the end of a message; empty if there was none.
std::string error_output_note(const StreamTail& errors);

/// Sleeps, unless or until a stop is requested.
void pause_unless_stopped(double seconds, const std::stop_token& stop);

}  // namespace sober
