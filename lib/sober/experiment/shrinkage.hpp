#pragma once

#include "sober/problems/problem.hpp"
#include "sober/trace/trace.hpp"

/// The paper's measures of how π closes in on the optimum. They are worked out here, as no algorithm may see
/// the optimum. Distances are those of `encode(space)`.
namespace sober {

/// To the diagnostics: `mean_variance`, E ‖x − E x‖² under π; and where the optimum's place is known,
/// `mean_distance`, from E x to the nearest optimum. Neither on a pool of molecules.
void add_shrinkage(const Problem& problem, Batch& batch);

/// Where the optimum is known, `bayesian_regret`: its distance from the weighted mean of the batch's values
/// without noise. Failed points are left out.
void add_bayesian_regret(const Problem& problem, Iteration& round);

}  // namespace sober
