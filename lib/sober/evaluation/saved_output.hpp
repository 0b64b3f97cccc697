#pragma once

// A batch command's output stands for many evaluations, so it is on disk before it is split up.

#include <filesystem>
#include <vector>

#include "sober/evaluation/command_protocol.hpp"

namespace sober {

/// CommandProtocol::settle, with the output in a file in the job's folder for as long as that takes.
CommandTask settle_from_disk(const EvaluationJob& job, const CommandProtocol& protocol,
                             const CommandTask& task, const ProcessResult& result, bool interrupted,
                             const OutcomeCallback& report);

/// Reports the values in the files that an earlier process left for this job, and removes them. Returns the
/// positions that still have no outcome.
Indices recover_saved_outputs(const EvaluationJob& job, const CommandProtocol& protocol,
                              const OutcomeCallback& report);

}  // namespace sober
