#pragma once

#include <functional>

#include "sober/core/random.hpp"
#include "sober/gp/kernel.hpp"

namespace sober {

/// Weighted hyperparameters, one set a column. The weights are positive and sum to 1.
struct Hypersamples {
  Matrix values;
  Vector weights;
};

/// The posterior of a model's hyperparameters, with a Gaussian fitted at its mode that both samplers draw
/// from. The hyperprior itself will not do: with a length scale a variable, one of its draws takes all the
/// weight.
class Hyperposterior {
 public:
  /// The negative log density, up to a constant, and its gradient if asked. It may throw NumericalError, and
  /// is called from several threads at once.
  using Loss = std::function<double(const Vector& hyperparameters, Vector* gradient)>;

  /// `loss` includes the prior. `start` is near the mode. It costs a gradient for each hyperparameter. Throws
  /// NumericalError.
  Hyperposterior(Loss loss, ParameterPrior prior, const Vector& start);

  /// Markov chains, by generalised elliptical slice sampling (Nishihara, Murray and Adams, 2014).
  [[nodiscard]] Hypersamples by_mcmc(Index count, Rng& rng) const;
  /// At most `count` nodes, weighted by Bayesian quadrature of likelihood × hyperprior / Gaussian. Throws
  /// NumericalError if none has weight.
  [[nodiscard]] Hypersamples by_quadrature(Index count, Rng& rng) const;

 private:
  [[nodiscard]] Matrix whitened_chain(Index count, Rng& rng) const;
  // Of the posterior, where the Gaussian is the standard one; −∞ outside the prior's bounds.
  [[nodiscard]] double log_density(const Vector& whitened) const;
  [[nodiscard]] Matrix unwhitened(const MatrixView& whitened) const;

  Loss loss_;
  ParameterPrior prior_;
  Vector centre_;
  Matrix axes_;
};

}  // namespace sober
