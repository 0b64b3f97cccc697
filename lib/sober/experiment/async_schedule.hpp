#pragma once

#include <stop_token>
#include <vector>

#include "sober/evaluation/evaluator.hpp"
#include "sober/experiment/run_state.hpp"

namespace sober {

/// `schedule: async`: refills workers as they come free (docs/runs.md), until the run has a last status.
/// `saved` are the refills of an earlier process, which the run's trace already holds.
void run_asynchronously(RunState& run, const std::vector<Iteration>& saved, Evaluator& evaluator,
                        const std::stop_token& stop);

}  // namespace sober
