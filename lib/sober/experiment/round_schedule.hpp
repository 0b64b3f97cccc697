#pragma once

#include <stop_token>
#include <vector>

#include "sober/evaluation/evaluator.hpp"
#include "sober/experiment/run_state.hpp"

namespace sober {

/// `schedule: rounds`: chooses a batch, evaluates all of it and saves it, until the run has a last status.
/// `saved` are the rounds of an earlier process, which the run's trace already holds.
void run_in_rounds(RunState& run, const std::vector<Iteration>& saved, Evaluator& evaluator,
                   const std::stop_token& stop);

}  // namespace sober
