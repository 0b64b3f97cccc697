#pragma once

// The one way from results to a model: choose the data, fit, and get a posterior with its η.

#include <memory>
#include <vector>

#include "sober/core/subsample.hpp"
#include "sober/gp/distillation.hpp"
#include "sober/gp/fit.hpp"

namespace sober {

/// Of the results that hyperparameters are fitted to, the best take this share. Length scales and noise
/// belong to the whole function, so most are left to chance.
inline constexpr double kBestShareOfFit = 0.25;

/// Results on the model's scale, and which of them it uses.
struct TrainingData {
  Matrix points;
  Vector values;
  /// Positions of those that the GP is conditioned on, and of those that its hyperparameters are fitted to.
  Indices modelled = {};
  Indices fitted = {};

  /// Adds each failed point as a poor result, so that its like are picked less.
  void add_failures(const Matrix& failed);
  /// Fills `modelled`, and then `fitted` out of those.
  void choose(const Subsample& to_model, const Subsample& to_fit, Rng& rng);
};

/// One way to explain the data, with its hyperparameters left free.
struct Hypothesis {
  std::shared_ptr<const KernelFamily> family;
  /// The most evaluations of the marginal likelihood.
  Index evaluations;
  /// Where the fit starts; at the priors' means if it has the wrong size.
  Vector start = {};
  NoisePrior noise = {};
  /// The results on a scale of its own, if not that of the data.
  Vector values = {};
  /// Added to its loss, to make hypotheses on different scales comparable.
  double handicap = 0;
};

struct Conditioning {
  /// Taken to have matched the mean: the variance falls around them.
  Matrix pending = {};
  EnsembleOptions ensemble = {};
  Precision precision = Precision::exact;
};

/// What a batch is chosen from.
struct FittedModel {
  Posterior posterior;
  /// The kernel's parameters, then the log of the noise ratio.
  Vector hyperparameters;
  /// The bar for an improvement: the largest posterior mean at a result. Pending points do not count, as a
  /// guess at one would narrow π to the gaps between them.
  double eta;
  /// Null unless the hyperparameters are distilled.
  std::shared_ptr<const Ensemble> ensemble = {};

  /// The ensemble if there is one, and otherwise the posterior.
  [[nodiscard]] const Surrogate& surrogate() const;
};

/// Fits each hypothesis, and keeps the one of least loss; the earlier one in a tie. Throws NumericalError.
FittedModel fit_model(const TrainingData& data, const std::vector<Hypothesis>& hypotheses,
                      const Conditioning& conditioning, Rng& rng);

}  // namespace sober
