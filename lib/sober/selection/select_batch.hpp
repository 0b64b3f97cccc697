#pragma once

#include "sober/model/fitted_model.hpp"
#include "sober/selection/method_options.hpp"
#include "sober/selection/quadrature_step.hpp"

/// Lines 5 to 9 of the paper's Algorithm 1, for a region or a pool: π, the acquisition function and the
/// batch.
namespace sober {

/// π by the single GP, which must outlive it. For an ensemble or Thompson samples, which cost too much to try
/// on every draw, it is a first sieve that `select_batch` corrects.
Target first_target(const FittedModel& model, const MethodOptions& options, const Rng& rng);

/// `count` points for candidates that `target`, the `first_target`, has weighted. `share` is their part of
/// the whole batch. They integrate the covariance of `integrand`, which is normally `model.surrogate()`.
Selection select_batch(const FittedModel& model, const Surrogate& integrand, const Target& target,
                       const Candidates& candidates, const MethodOptions& options, QuadratureStep step,
                       Index count, double share, Rng& rng);

}  // namespace sober
