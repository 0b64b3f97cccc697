#pragma once

#include "sober/gp/ensemble.hpp"
#include "sober/gp/fit.hpp"
#include "sober/gp/hyperposterior.hpp"

/// Quadrature distillation, the paper's Algorithm 2: a fully Bayesian GP from a few weighted hyperparameters.
namespace sober {

enum class HyperparameterMethod { mle, distilled_mcmc, distilled_bq };

struct EnsembleOptions {
  HyperparameterMethod method = HyperparameterMethod::mle;
  /// The paper's H, and the number of samples that they are distilled from.
  Index size = 50;
  Index draws = 200;
  /// The most results in each member.
  Index points = 800;
  /// Whether members are parabolic (see gp/parabolic.hpp).
  bool parabolic = false;
};

/// At most `count` of the samples, reweighted by recombination to integrate smooth functions as all do.
Hypersamples distil(const Hypersamples& samples, Index count);

/// exp(−‖a − b‖² / 2 length²) between columns.
Matrix gaussian_gram(const MatrixView& points, double length);

/// What a maximum-likelihood fit used and found.
struct PointEstimate {
  const KernelFamily& family;
  /// The data, best first, and the positions of those that the hyperparameters were fitted to.
  const Matrix& points;
  const Vector& values;
  const Indices& fitted;
  const Vector& hyperparameters;
  NoisePrior noise = {};
  /// Where a member's η is sought, if not at the data.
  Matrix legal_points = {};
};

/// Members are conditioned on `pending`. Null under HyperparameterMethod::mle, and if a factorisation fails:
/// the point estimate then serves.
std::shared_ptr<const Ensemble> distil_ensemble(const PointEstimate& estimate, const Matrix& pending,
                                                const EnsembleOptions& options, Rng& rng);

}  // namespace sober
