#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/core/options.hpp"
#include "sober/core/simd.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/model/model_options.hpp"

namespace sober::baselines {

/// The GP that every baseline uses, outside pools. docs/baselines.md describes each option.
struct ModelOptions {
  simd::Radial kernel = simd::Radial::matern52;
  Warp warp = Warp::automatic;
  /// The most results in the GP, 0 meaning all; and the most that its hyperparameters are fitted to.
  Index model_points = 800;
  Index fit_points = 300;
  Priors priors = Priors::automatic;

  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// Fits to the history's `results`, from `start` if it has the right size. All scores are warped together, so
/// that models of different results share a scale. A failure counts as a poor result, and pending points are
/// left to the method. Throws NumericalError.
FittedModel fit_model(const Request& request, const Indices& results, const ModelOptions& options,
                      const Vector& start, Rng& rng);

}  // namespace sober::baselines
