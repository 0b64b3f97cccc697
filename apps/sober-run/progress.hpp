#pragma once

#include <set>
#include <string>

#include "sober/config/experiment_config.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/experiment/run_observer.hpp"

namespace sober::app {

/// On standard error: a bar with the best value and the time left on a terminal, else one line a round.
/// The config must outlive it.
class Progress : public RunObserver {
 public:
  Progress(const ExperimentConfig& config, Index shard, Index shards);
  ~Progress() override { erase_bar(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void run_started(const RunDescription& run, const RunResult& so_far) override;
  void point_evaluated(Index done, Index batch_size) override;
  void round_finished(const Iteration& round, const RunResult& so_far) override;
  void run_finished(const RunResult& result) override;
  void notice(const std::string& sentence) override;
  void saved_while_choosing() override;

 private:
  [[nodiscard]] Index rounds_done() const;
  [[nodiscard]] std::string status_line() const;
  [[nodiscard]] std::string time_left() const;
  void draw_bar(const std::string& activity = {});
  void erase_bar();

  const ExperimentConfig& config_;
  Index iterations_;
  Index run_count_;
  bool on_terminal_;
  bool bar_is_drawn_ = false;

  Index run_number_ = 0;
  std::string run_name_;
  RunResult result_;
  std::set<std::string> notices_;
  /// Of the rounds after the initial points that this process has played.
  Index timed_rounds_ = 0;
  double timed_seconds_ = 0;
  Stopwatch since_drawn_;
};

void report_interruption();

}  // namespace sober::app
