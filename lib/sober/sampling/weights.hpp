#pragma once

#include "sober/core/random.hpp"
#include "sober/quadrature/recombination.hpp"

namespace sober {

/// exp(log_weights), summing to 1. At least one must be finite.
Vector normalise(const VectorView& log_weights);

/// Kish's effective sample size, (Σ w)² / Σ w².
double effective_size(const VectorView& weights);

struct WeightedMoments {
  Vector mean;
  Matrix covariance;
};

/// Of the columns of `points`, for weights that sum to 1.
WeightedMoments weighted_moments(Matrix points, const VectorView& weights);

/// Normalised weights to the largest power in [0, 1] that leaves an effective size of `target`, or of half
/// the finite weights if that is less.
Vector temper(const VectorView& log_weights, double target);

/// `count` positions by systematic resampling, in order; heavy ones repeat.
Indices resample(const VectorView& weights, Index count, Rng& rng);

/// `count` distinct positions in the order of drawing without replacement; those without weight come last.
Indices draw_distinct(const VectorView& weights, Index count, Rng& rng);

/// At most `count` distinct points whose weights equal `weights` in expectation: heavy points are kept as
/// they are, and light ones are resampled to one common weight (Fearnhead and Clifford, 2003).
QuadratureRule compress(const VectorView& weights, Index count, Rng& rng);

}  // namespace sober
