#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "sober/trace/trace.hpp"

namespace sober {

/// Keeps a run's trace file up to date. Each round is turned into text once, so that saving a long run costs
/// no more than writing its bytes. `space` must outlive it.
class TraceWriter {
 public:
  TraceWriter(std::filesystem::path file, const RunDescription& run, const Space& space);

  /// Adds the next round, to be written by `save`.
  void add(const Iteration& iteration);
  void set_recommended(const std::optional<Recommendation>& recommended) {
    result_.recommended = recommended;
  }
  void set_recommended_front(std::vector<FrontPoint> front) { result_.recommended_front = std::move(front); }
  /// Replaces the file atomically (see replace_file).
  void save(RunStatus status, const std::string& message = {});

  [[nodiscard]] const RunResult& result() const { return result_; }

 private:
  std::filesystem::path file_;
  const Space& space_;
  Goal goal_;
  RunResult result_;
  /// Everything up to the end of the last round.
  std::string text_;
};

}  // namespace sober
