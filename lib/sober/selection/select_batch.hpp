#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/gp/posterior.hpp"
#include "sober/selection/method_options.hpp"
#include "sober/selection/quadrature_step.hpp"

/// Lines 5 to 9 of the paper's Algorithm 1, for a region or a pool: π, the acquisition function and the
/// batch.
namespace sober {

/// The models of a round.
struct Belief {
  const Posterior& posterior;
  double eta;
  /// Null unless the hyperparameters are distilled.
  const Ensemble* ensemble = nullptr;

  [[nodiscard]] const Surrogate& model() const;
};

/// π by the single GP, which must outlive it. For an ensemble or Thompson samples, which cost too much to try
/// on every draw, it is a first sieve that `select_batch` corrects.
Target first_target(const Belief& belief, const MethodOptions& options, const Rng& rng);

/// `count` points for candidates that `target`, the `first_target`, has weighted. `share` is their part of
/// the whole batch. They integrate the covariance of `integrand`, which is normally `belief.model()`.
Selection select_batch(const Belief& belief, const Surrogate& integrand, const Target& target,
                       const Candidates& candidates, const MethodOptions& options, QuadratureStep step,
                       Index count, double share, Rng& rng);

/// Adds the selection's time to the batch's phases.
void add_phase_seconds(const Selection& selection, Batch& batch);
/// Its effective size, and any worst-case errors and size of ensemble.
void add_diagnostics(const Selection& selection, Batch& batch);

}  // namespace sober
