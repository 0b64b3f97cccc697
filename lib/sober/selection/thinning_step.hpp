#pragma once

#include <vector>

#include "sober/core/random.hpp"
#include "sober/gp/surrogate.hpp"
#include "sober/quadrature/recombination.hpp"

/// The paper's Algorithm 4, under a model's posterior covariance. Neither function holds a matrix of all
/// points by all. `weights` sum to 1.
namespace sober {

/// `count` of the weighted points, with equal weights, by kernel thinning. `objective` has a value a point,
/// or is empty.
QuadratureRule thin_candidates(const Surrogate& model, const Matrix& points, const Vector& weights,
                               Index count, const Vector& objective, Rng& rng);

/// Of each rule against the weighted points: the posterior deviation of the difference of their integrals.
Vector worst_case_errors(const Surrogate& model, const Matrix& points, const Vector& weights,
                         const std::vector<QuadratureRule>& rules, Rng rng);

}  // namespace sober
