#include "sober/gp/fit.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/minimize.hpp"
#include "sober/core/selection.hpp"

namespace sober {

HyperparameterLoss::HyperparameterLoss(const KernelFamily& family, const MatrixView& points,
                                       const VectorView& values, const NoisePrior& noise, Vector extra_noise)
    : gram_(family.gram(points)),
      values_(values.array() - values.mean()),
      prior_(family.prior()),
      extra_noise_(std::move(extra_noise)) {
  const auto append = [](Vector& list, double value) { list = end_to_end(list, Vector::Constant(1, value)); };
  append(prior_.mean, std::log(noise.typical));
  append(prior_.sd, noise.log_sd);
  append(prior_.lower, std::log(noise.lowest));
  append(prior_.upper, std::log(noise.highest));
}

double HyperparameterLoss::negative_log_likelihood(const Vector& hyperparameters, Vector* gradient) const {
  const Index last = hyperparameters.size() - 1;
  const auto size = static_cast<double>(values_.size());
  const double noise_ratio = std::exp(hyperparameters[last]);
  Gram gram = gram_(hyperparameters.head(last));
  gram.values.diagonal().array() += noise_ratio;
  gram.values.diagonal().head(extra_noise_.size()) += extra_noise_;
  Matrix lower = cholesky(gram.values);

  Matrix right = Matrix::Ones(values_.size(), 2);
  right.col(1) = values_;
  const Matrix solved = cholesky_solve(lower, std::move(right));
  const Vector alpha = solved.col(1) - solved.col(1).sum() / solved.col(0).sum() * solved.col(0);
  const double variance = std::max(alpha.dot(values_) / size, 1e-200);
  double loss = 0.5 * size * std::log(variance);
  for (Index i = 0; i < lower.rows(); ++i) loss += std::log(lower(i, i));
  if (gradient == nullptr) return loss;

  // The derivative is ½ tr((K⁻¹ − α αᵀ / variance) dK); the profiled terms add nothing at their optimum.
  Matrix weights = cholesky_inverse(std::move(lower));
  for (Index j = 0; j < weights.cols(); ++j) weights.col(j) -= alpha[j] / variance * alpha;
  *gradient = 0.5 * end_to_end(gram.gradient(weights), Vector::Constant(1, noise_ratio * weights.trace()));
  return loss;
}

double HyperparameterLoss::operator()(const Vector& hyperparameters, Vector* gradient) const {
  double loss = negative_log_likelihood(hyperparameters, gradient);
  for (Index i = 0; i < hyperparameters.size(); ++i) {
    const double z = (hyperparameters[i] - prior_.mean[i]) / prior_.sd[i];
    loss += 0.5 * z * z;
    if (gradient != nullptr) (*gradient)[i] += z / prior_.sd[i];
  }
  return loss;
}

Vector fit_hyperparameters(const HyperparameterLoss& loss, const Vector& start, Index evaluations) {
  return minimize_loss(loss, start, evaluations).x;
}

Minimum minimize_loss(const HyperparameterLoss& loss, const Vector& start, Index evaluations) {
  const ParameterPrior& prior = loss.prior();
  // The loss is much flatter in the log noise than in the log length scales. With so few steps, L-BFGS needs
  // telling.
  Vector units = Vector::Ones(prior.mean.size());
  units[units.size() - 1] = 3;
  Index done = 0;
  const auto scaled_loss = [&](const Vector& x, Vector& gradient) {
    // No step follows the last evaluation, so it can do without the gradient, which is most of its cost.
    const double value = loss(x.cwiseProduct(units), ++done < evaluations ? &gradient : nullptr);
    gradient.array() *= units.array();
    return value;
  };
  const Vector& origin = start.size() == prior.mean.size() ? start : prior.mean;
  Minimum best = minimize(scaled_loss, origin.cwiseQuotient(units), prior.lower.cwiseQuotient(units),
                          prior.upper.cwiseQuotient(units), evaluations, 0.01);
  best.x.array() *= units.array();
  return best;
}

Posterior make_posterior(const KernelFamily& family, const Vector& hyperparameters, Matrix points,
                         Vector values, Precision precision, Vector extra_noise) {
  const Index last = hyperparameters.size() - 1;
  return {family.kernel(hyperparameters.head(last)),
          std::exp(hyperparameters[last]),
          std::move(points),
          std::move(values),
          std::nullopt,
          precision,
          std::move(extra_noise)};
}

}  // namespace sober
