#pragma once

#include <functional>

#include "sober/gp/posterior.hpp"
#include "sober/sampling/candidates.hpp"

/// SOBER-TS: π is the law of the posterior's maximiser.
namespace sober {

/// Functions drawn from a posterior, at fixed points: points × count.
using FunctionDraws = std::function<Matrix(Index count, Rng& rng)>;

/// Decoupled samples, at a cost linear in the points. Both arguments must outlive the result.
FunctionDraws pathwise_draws(const Posterior& model, const Matrix& points);
/// From the joint normal law, for any model, at a cost cubic in the points. Each point also gets a variance
/// of its own, of `nugget` times the model's resolution.
FunctionDraws joint_draws(const Surrogate& model, const Matrix& points, double nugget = 10);

/// The candidates at which `samples` draws are largest, weighted by how often. While there are fewer than
/// `at_least`, every draw votes for its next best too; after 64 such rounds, the first of the rest fill up.
Candidates weigh_by_maxima(const Candidates& candidates, const FunctionDraws& draw, Index samples,
                           Index at_least, Rng& rng);

}  // namespace sober
