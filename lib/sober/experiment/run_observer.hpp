#pragma once

#include <string>

#include "sober/trace/trace.hpp"

namespace sober {

/// Hears how an experiment is going; the library itself prints nothing. Calls come one at a time.
class RunObserver {
 public:
  virtual ~RunObserver() = default;

  /// `so_far` holds what an earlier process left in the trace.
  virtual void run_started(const RunDescription& /*run*/, const RunResult& /*so_far*/) {}
  virtual void point_evaluated(Index /*done*/, Index /*batch_size*/) {}
  /// The round is on disk by now.
  virtual void round_finished(const Iteration& /*round*/, const RunResult& /*so_far*/) {}
  virtual void run_finished(const RunResult& /*result*/) {}
  /// Something that the user should be told, as a sentence.
  virtual void notice(const std::string& /*sentence*/) {}
  /// A stop came while the algorithm was choosing, which ends only at its next step. The trace is saved as
  /// interrupted, so a program may exit here and not wait. Called on the thread that asked for the stop.
  virtual void saved_while_choosing() {}
};

}  // namespace sober
