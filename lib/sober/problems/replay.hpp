#pragma once

#include "sober/problems/problem.hpp"

namespace sober {

/// Makes a pool's problem replay known values, one a candidate; NaN is a failed evaluation. The values live
/// in the objective alone, which no algorithm is given. The top 1% are the best hundredth of the candidates
/// with a value, rounded up, and those that tie with the last of them.
void replay_values(Problem& problem, Vector values);
/// The same for a problem with aims, given outputs × candidates. Its best hypervolume is set if every
/// objective has a `worst`.
void replay_outputs(Problem& problem, Matrix outputs);

}  // namespace sober
