#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/algorithms/sober/options.hpp"
#include "sober/core/simd.hpp"
#include "sober/gp/posterior.hpp"

namespace sober::baselines {

/// The GP that every baseline uses, outside pools. docs/baselines.md describes each option.
struct ModelOptions {
  simd::Radial kernel = simd::Radial::matern52;
  Warp warp = Warp::automatic;
  /// The most results in the GP, 0 meaning all; and the most that its hyperparameters are fitted to.
  Index model_points = 800;
  Index fit_points = 300;

  void read(OptionReader& reader);
};

/// A GP on warped scores, which knows nothing of pending points.
struct Model {
  Posterior posterior;
  /// The logs of the length scales, ordered variables first, and then of the noise ratio.
  Vector hyperparameters;
  /// The largest posterior mean at a result.
  double eta;
};

/// Fits to the history's `results`, from `start` if it has the right size. All scores are warped together, so
/// that models of different results share a scale. A failure counts as a poor result. Throws NumericalError.
Model fit_model(const Request& request, const Indices& results, const ModelOptions& options,
                const Vector& start, Rng& rng);

/// `limit` positions, or all for 0: the best `share` of them, best first, and the rest at random.
Indices best_and_random(const Vector& values, Index limit, double share, Rng& rng);

/// Empty if the state has no such entry.
Vector stored_numbers(const State& state, const std::string& name);

}  // namespace sober::baselines
