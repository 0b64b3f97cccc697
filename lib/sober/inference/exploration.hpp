#pragma once

#include "sober/inference/importance.hpp"

namespace sober {

/// Weighted points that a proposal can be fitted to.
struct Exploration {
  Matrix cloud;
  /// They sum to 1.
  Vector weights;
  /// The largest ln integral that the last step's draws leave plausible, if the search had to end early.
  double log_bound = kInfinity;
};

/// A height that little of the mass lies above. A density may rise without end where it has no mass, as in a
/// funnel's neck, so its higher powers are capped here.
double usual_top(const Vector& heights, const Vector& log_weights);

/// ln of a density to a power, of which any part above 1 is capped at `top`.
Vector raised_heights(const Vector& heights, double power, double top);

/// Follows the mass of g × prior outward from the seeds, until its integral stops growing. Each step draws
/// from a proposal, resamples, and spreads the copies by Markov moves. It follows a higher and a lower power
/// of the density at once: the first leads up a ridge or a funnel's neck, and the second into the tails.
Exploration explore(const Space& space, const BatchFunction& log_factor, const Matrix& seeds,
                    const IntegralOptions& options, Rng& rng);

}  // namespace sober
