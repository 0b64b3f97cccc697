#include "log.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>

#include "sober/tables/printable.hpp"

namespace sober::app {
namespace {

Verbosity chosen_verbosity = Verbosity::normal;

spdlog::logger& logger() {
  static spdlog::logger instance = [] {
    spdlog::logger made("sober-run", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    made.set_pattern("%v");
    return made;
  }();
  return instance;
}

/// Messages quote users' files, whose control characters must not steer the terminal.
void write_line(spdlog::level::level_enum level, const std::string& line) {
  const std::string shown = printable(line);
  logger().log(level, spdlog::string_view_t(shown));
}

}  // namespace

void set_verbosity(Verbosity verbosity) {
  chosen_verbosity = verbosity;
  if (verbosity == Verbosity::quiet) logger().set_level(spdlog::level::err);
  if (verbosity == Verbosity::normal) logger().set_level(spdlog::level::info);
  if (verbosity == Verbosity::verbose) logger().set_level(spdlog::level::debug);
}

Verbosity verbosity() {
  return chosen_verbosity;
}

void log_error(const std::string& message) {
  write_line(spdlog::level::err, "error: " + message);
}

void log_notice(const std::string& message) {
  write_line(spdlog::level::warn, "notice: " + message);
}

void log_progress(const std::string& message) {
  write_line(spdlog::level::info, message);
}

void log_detail(const std::string& message) {
  write_line(spdlog::level::debug, "  " + message);
}

}  // namespace sober::app
