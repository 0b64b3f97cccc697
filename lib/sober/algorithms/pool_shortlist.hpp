#pragma once

// The rows of a pool that are worth a closer look, for any method.

#include "sober/algorithms/algorithm.hpp"
#include "sober/gp/posterior.hpp"

namespace sober {

/// The `count` rows of the largest posterior mean that the request allows, best first: those whose variance,
/// which costs far more, is worth working out.
Matrix best_rows_by_mean(const Request& request, const Posterior& model, Index count);

/// Up to `count` rows that the request allows and that are least like any result: those of the largest
/// posterior variance, out of a shortlist that a small model of random results draws up. The runners-up stay
/// in `state`, and join the next shortlist.
Matrix most_novel_rows(const Request& request, const Posterior& model, Index count, State& state, Rng& rng);

/// Drops the rows that `state` remembers, for when positions are about to change their meaning.
void forget_rows(State& state);

}  // namespace sober
