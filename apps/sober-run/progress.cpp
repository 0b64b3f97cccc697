#include "progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "command.hpp"
#include "log.hpp"
#include "sober/experiment/stop_rules.hpp"
#include "sober/report/evidence_report.hpp"
#include "sober/report/text_layout.hpp"
#include "sober/tables/printable.hpp"

namespace sober::app {
namespace {

bool can_draw_bar() {
  const char* terminal = std::getenv("TERM");
  return verbosity() == Verbosity::normal && isatty(STDERR_FILENO) != 0 &&
         (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t terminal_width() {
  winsize size = {};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string round_details(const Iteration& round) {
  std::string text = "choosing " + duration_text(round.overhead_seconds);
  for (const auto& [phase, seconds] : round.batch.phase_seconds)
    text += ", " + phase + " " + duration_text(seconds);
  text += "; evaluating " + duration_text(round.evaluation_seconds);
  for (const auto& [name, figure] : round.batch.diagnostics)
    text += "; " + name + " " + rounded_text(figure, 3);
  return text;
}

std::string standing_text(const RunResult& result) {
  if (!result.best_value) return "nothing feasible yet";
  if (result.front && result.front->aims().seeks_front())
    return "hypervolume " + rounded_text(result.hypervolume);
  return "best " + rounded_text(*result.best_value);
}

}  // namespace

Progress::Progress(const ExperimentConfig& config, Index shard, Index shards)
    : config_(config),
      iterations_(config.iterations),
      run_count_((std::ssize(config.algorithms) * std::ssize(config.seeds) - 1 - std::max<Index>(shard, 0)) /
                     std::max<Index>(shards, 1) +
                 1),
      on_terminal_(can_draw_bar()) {}

void Progress::run_started(const RunDescription& run, const RunResult& so_far) {
  ++run_number_;
  run_name_ = run.label + " seed " + std::to_string(run.seed);
  result_ = so_far;
  notices_.clear();
  if (so_far.last_round >= 0) {
    const bool has_ended = so_far.status != RunStatus::failed && !so_far.message.empty();
    log_progress(fmt::format("{}: {} evaluations are already saved{}", run_name_, so_far.evaluations,
                             has_ended                     ? ". " + so_far.message
                             : rounds_done() < iterations_ ? "; resuming"
                                                           : ""));
  }
  draw_bar();
}

void Progress::point_evaluated(Index done, Index batch_size) {
  if (since_drawn_.seconds() > 0.1) draw_bar(fmt::format("{}/{} evaluated", done, batch_size));
}

void Progress::round_finished(const Iteration& round, const RunResult& so_far) {
  const Index rounds_before = rounds_done();
  if (so_far.last_round > 0) timed_seconds_ += so_far.elapsed_seconds - result_.elapsed_seconds;
  result_ = so_far;
  if (so_far.last_round > 0) timed_rounds_ += rounds_done() - rounds_before;
  if (on_terminal_) return draw_bar();
  // Under `async` most refills complete no round.
  if (rounds_done() > rounds_before) log_progress(status_line());
  log_detail(round_details(round));
}

void Progress::run_finished(const RunResult& result) {
  result_ = result;
  erase_bar();
  if (on_terminal_) log_progress(status_line());
}

void Progress::notice(const std::string& sentence) {
  if (!notices_.insert(sentence).second) return;
  erase_bar();
  log_notice(run_name_.empty() ? sentence : run_name_ + ": " + sentence);
  if (!run_name_.empty()) draw_bar();
}

void Progress::saved_while_choosing() {
  erase_bar();
  report_interruption();
  // The algorithm's threads are still at work, so no destructor may run.
  std::_Exit(static_cast<int>(ExitStatus::interrupted));
}

Index Progress::rounds_done() const {
  return rounds_played(config_, result_);
}

std::string Progress::status_line() const {
  if (!result_.has_success()) return run_name_ + ": no results yet";
  return fmt::format("{}: round {}/{}, {}, {} evaluations, overhead {}{}", run_name_,
                     std::max<Index>(rounds_done(), 0), iterations_, standing_text(result_),
                     result_.evaluations, duration_text(result_.overhead_seconds),
                     result_.estimate ? ", " + evidence_text(*result_.estimate) : "");
}

std::string Progress::time_left() const {
  if (timed_rounds_ == 0) return "";
  const Index rounds =
      iterations_ * (run_count_ - run_number_ + 1) - std::clamp<Index>(rounds_done(), 0, iterations_);
  return duration_text(timed_seconds_ * static_cast<double>(rounds) / static_cast<double>(timed_rounds_)) +
         " left";
}

void Progress::draw_bar(const std::string& activity) {
  if (!on_terminal_) return;
  constexpr Index kBarWidth = 16;
  const Index round = std::clamp<Index>(rounds_done(), 0, iterations_);
  const Index filled = kBarWidth * round / std::max<Index>(iterations_, 1);
  std::string line =
      fmt::format("{} [{:-<{}}] {}/{}", run_name_, std::string(filled, '#'), kBarWidth, round, iterations_);
  std::string best = result_.has_success() ? standing_text(result_) : "";
  if (result_.estimate) best = evidence_text(*result_.estimate);
  const std::string run = run_count_ > 1 ? fmt::format("run {}/{}", run_number_, run_count_) : "";
  for (const std::string& part : {best, time_left(), run, activity}) {
    if (!part.empty()) line += "  " + part;
  }
  // A line that wraps could not be drawn over.
  std::fputs(("\r" + printable(line).substr(0, terminal_width() - 1) + "\033[K").c_str(), stderr);
  bar_is_drawn_ = true;
  since_drawn_.lap();
}

void Progress::erase_bar() {
  if (bar_is_drawn_) std::fputs("\r\033[K", stderr);
  bar_is_drawn_ = false;
}

void report_interruption() {
  log_notice(
      "Interrupted. Every finished round is saved: run the command again, without --fresh, to resume.");
}

}  // namespace sober::app
