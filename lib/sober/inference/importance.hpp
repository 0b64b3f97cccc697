#pragma once

#include "sober/inference/cloud_proposal.hpp"
#include "sober/inference/estimate.hpp"
#include "sober/sampling/climb.hpp"

namespace sober {

inline constexpr Index kPosteriorSamples = 4000;

/// Draws that stand for g × prior.
struct Integral {
  PriorDraws draws;
  /// ln g at each draw; it may be −∞.
  Vector log_factors;
  /// False for a list of all the space's points.
  bool sampled = true;
  /// In ln: how much the integral was still growing when the search for its mass had to end.
  double unfinished = 0;

  [[nodiscard]] Vector log_weights() const { return draws.log_weights + log_factors; }
  /// ln ∫ g · prior
  [[nodiscard]] double log_value() const;
  /// The Monte Carlo deviation of a finite `log_value`.
  [[nodiscard]] double log_value_sd() const;
};

struct IntegralOptions {
  Index draws = 16000;
  Index adaptation_draws = 1000;
  int most_adaptations = 6;
  double prior_share = 0.02;
  /// Keeps the seeds in the proposal, for tails that adapting would lose. The proposal then has
  /// several shapes, to follow a curved ridge or a funnel.
  bool persist = false;
  /// With `persist`: the draws also serve for higher and lower powers of g × prior, and less well for itself.
  bool for_all_powers = false;
};

/// By adaptive importance sampling, starting from the cloud of `seeds`. A g that is broad beside the prior
/// gets even draws from the prior, so a constant is exact; a space of no more than `draws` points is listed.
Integral integrate(const Space& space, const BatchFunction& log_factor, const Matrix& seeds,
                   const IntegralOptions& options, Rng& rng);

/// At least one weight must be finite.
PosteriorMoments weighted_moments(const Space& space, const Matrix& points, const Vector& log_weights);

/// ln evidence, the posterior's moments and its samples, from points whose weights sum to the evidence. The
/// deviation is left to the caller. Throws NumericalError if the sum is not finite and above 0.
Inference weighted_inference(const Space& space, const Matrix& points, const Vector& log_weights, Rng& rng);

}  // namespace sober
