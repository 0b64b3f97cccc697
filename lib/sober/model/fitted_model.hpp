#pragma once

// The one way from results to a model: choose the data, fit, and get a posterior with its η.

#include <memory>
#include <vector>

#include "sober/core/subsample.hpp"
#include "sober/gp/distillation.hpp"
#include "sober/gp/fit.hpp"
#include "sober/space/space.hpp"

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
  /// One for each value, or empty: noise beyond what all share, as a ratio to the signal's variance.
  Vector extra_noise = {};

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
  /// Where η is sought, if not at the results: see `bar_points`.
  Matrix legal_points = {};
};

/// Results outside the search's space inform a model, but never set its bar. If there are any, this gives the
/// best of those inside, and the legal points nearest the best of those outside. Otherwise it is empty.
Matrix bar_points(const Space& space, const TrainingData& data);

/// What a batch is chosen from.
struct FittedModel {
  Posterior posterior;
  /// The kernel's parameters, then the log of the noise ratio.
  Vector hyperparameters;
  /// The bar for an improvement: the largest posterior mean at a legal result. Pending points do not count,
  /// as a guess at one would narrow π to the gaps between them.
  double eta;
  /// Null unless the hyperparameters are distilled.
  std::shared_ptr<const Ensemble> ensemble = {};
  /// The points that η is the best of, and the posterior mean at each. A search starts from them.
  Matrix legal_points = {};
  Vector legal_means = {};
  /// The position of the hypothesis that was kept.
  Index hypothesis = 0;

  /// The best of those, best first.
  [[nodiscard]] Matrix best_legal(Index count) const;
  /// The ensemble if there is one, and otherwise the posterior.
  [[nodiscard]] const Surrogate& surrogate() const;
};

/// Fits each hypothesis, and keeps the one of least loss; the earlier one in a tie. Throws NumericalError.
FittedModel fit_model(const TrainingData& data, const std::vector<Hypothesis>& hypotheses,
                      const Conditioning& conditioning, Rng& rng);

}  // namespace sober
