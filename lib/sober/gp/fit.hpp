#pragma once

#include "sober/core/minimize.hpp"
#include "sober/gp/kernel.hpp"
#include "sober/gp/posterior.hpp"

namespace sober {

/// A log-normal prior on the ratio of noise variance to signal variance.
struct NoisePrior {
  double typical = 1e-4;
  double log_sd = 5;
  double lowest = 1e-8;
  double highest = 10;
};

/// The negative log posterior of a GP's hyperparameters, up to a constant, with the mean and the signal
/// variance profiled out. Hyperparameters are the kernel's parameters, then the log of the noise ratio.
class HyperparameterLoss {
 public:
  /// `family` must outlive it. See Posterior for `extra_noise`.
  HyperparameterLoss(const KernelFamily& family, const MatrixView& points, const VectorView& values,
                     const NoisePrior& noise = {}, Vector extra_noise = {});

  [[nodiscard]] const ParameterPrior& prior() const { return prior_; }
  /// Both throw NumericalError. The gradient costs about three times as much as the value.
  [[nodiscard]] double negative_log_likelihood(const Vector& hyperparameters,
                                               Vector* gradient = nullptr) const;
  [[nodiscard]] double operator()(const Vector& hyperparameters, Vector* gradient = nullptr) const;

 private:
  std::function<Gram(const Vector&)> gram_;
  Vector values_;
  ParameterPrior prior_;
  Vector extra_noise_;
};

/// Type-II maximum likelihood under the priors, in at most `evaluations` steps from `start`, or from the
/// priors' means if `start` has the wrong size. It does not fail: at worst it returns where it started.
Vector fit_hyperparameters(const HyperparameterLoss& loss, const Vector& start, Index evaluations);
/// The same, with the loss there.
Minimum minimize_loss(const HyperparameterLoss& loss, const Vector& start, Index evaluations);

/// Throws NumericalError.
Posterior make_posterior(const KernelFamily& family, const Vector& hyperparameters, Matrix points,
                         Vector values, Precision precision = Precision::exact, Vector extra_noise = {});

}  // namespace sober
