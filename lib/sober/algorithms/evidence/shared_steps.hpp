#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/selection/quadrature_step.hpp"

namespace sober {

/// What keeps any evidence method from a problem.
std::optional<std::string> evidence_obstacle(const Space& space, Goal goal);

/// As many of the pending points as a GP can be conditioned on quickly.
Matrix latest_pending(const Request& request);

/// `select_by_quadrature` on weighted draws, of which repeats are merged and tried ones left out. At most
/// `support` of them are given to the model.
Selection select_from_draws(const Request& request, const Surrogate& model, const Matrix& points,
                            const Vector& log_weights, Index count, Index support, QuadratureStep step,
                            Rng& rng);

/// For a method that does not look for the posterior's peaks: says when its estimate rests on too few
/// results, and widens its deviation to the depth that the best of them span. Otherwise a doubt that it
/// already has stays.
void doubt_if_sparse(const Request& request, Estimate& estimate);

}  // namespace sober
