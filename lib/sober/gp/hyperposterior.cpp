#include "sober/gp/hyperposterior.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/minimize.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/gp/distillation.hpp"

namespace sober {
namespace {

constexpr Index kModeEvaluations = 10;
// Chains start at the mode, and run side by side: one alone would keep the other threads waiting.
constexpr Index kChains = 4;
constexpr Index kBurnIn = 4;
constexpr double kTailFreedom = 5;
// By then the slice has shrunk to the current point.
constexpr int kMostShrinkages = 40;

// In units of the prior's deviations, by differences of the gradient.
Matrix scaled_curvature(const Hyperposterior::Loss& loss, const ParameterPrior& prior, const Vector& mode,
                        const Vector& gradient) {
  Matrix curvature(mode.size(), mode.size());
  for (Index j = 0; j < mode.size(); ++j) {
    const double step = mode[j] + 0.05 * prior.sd[j] > prior.upper[j] ? -0.05 : 0.05;
    Vector moved = mode;
    moved[j] += step * prior.sd[j];
    Vector other(mode.size());
    (void)loss(moved, &other);
    curvature.col(j) = (other - gradient).cwiseProduct(prior.sd) / step;
  }
  return 0.5 * (curvature + curvature.transpose());
}

// K⁻¹ ∫ k(·, nodes) dN(0, I), up to a factor, under the Gaussian kernel whose length scale is likeliest for
// the integrand's values at the nodes.
Vector bayesian_quadrature_weights(const Matrix& nodes, const Vector& integrand) {
  const auto count = static_cast<double>(nodes.cols());
  const Vector squares = column_squared_norms(nodes);
  Vector weights;
  double least = kInfinity;
  for (const double relative : {0.35, 0.7, 1.4}) {
    const double length = relative * std::sqrt(static_cast<double>(nodes.rows()));
    Matrix gram = gaussian_gram(nodes, length);
    // A generous nugget keeps the weights near positive, which recombination needs.
    gram.diagonal().array() += 0.1;
    const Matrix lower = cholesky(gram);
    const Vector kernel_means = (squares / (-2 * (1 + length * length))).array().exp();
    const Matrix solved = cholesky_solve(lower, side_by_side(integrand, kernel_means));
    const double loss =
        0.5 * count * std::log(integrand.dot(solved.col(0))) + lower.diagonal().array().log().sum();
    if (loss < least || weights.size() == 0) {
      least = loss;
      weights = solved.col(1);
    }
  }
  return weights;
}

}  // namespace

Hyperposterior::Hyperposterior(Loss loss, ParameterPrior prior, const Vector& start)
    : loss_(std::move(loss)), prior_(std::move(prior)) {
  const auto smooth = [&](const Vector& x, Vector& gradient) { return loss_(x, &gradient); };
  centre_ = minimize(smooth, start, prior_.lower, prior_.upper, kModeEvaluations, 0.01).x;
  Vector gradient(centre_.size());
  (void)loss_(centre_, &gradient);
  Matrix curvature = scaled_curvature(loss_, prior_, centre_, gradient);
  if (!curvature.allFinite()) throw NumericalError("the hyperparameters have no finite curvature");

  // Against a bound the density falls off as an exponential, with mean and deviation 1 / slope.
  for (Index j = 0; j < centre_.size(); ++j) {
    const double room = gradient[j] > 0 ? centre_[j] - prior_.lower[j] : prior_.upper[j] - centre_[j];
    if (room > 0.01) continue;
    curvature(j, j) = std::max(curvature(j, j), 1.0) + std::pow(gradient[j] * prior_.sd[j], 2);
    const double inward =
        std::min(prior_.sd[j] / std::sqrt(curvature(j, j)), 0.5 * (prior_.upper[j] - prior_.lower[j]));
    centre_[j] += gradient[j] > 0 ? inward : -inward;
  }
  const Eigenpairs spectrum = eigenpairs(std::move(curvature));
  axes_ = spectrum.vectors;
  for (Index k = 0; k < axes_.cols(); ++k) {  // no wider than the prior
    axes_.col(k) = axes_.col(k).cwiseProduct(prior_.sd) / std::sqrt(std::max(spectrum.values[k], 1.0));
  }
}

Matrix Hyperposterior::unwhitened(const MatrixView& whitened) const {
  return product(axes_, whitened).colwise() + centre_;
}

double Hyperposterior::log_density(const Vector& whitened) const {
  const Vector x = unwhitened(whitened);
  if ((x.array() < prior_.lower.array()).any() || (x.array() > prior_.upper.array()).any()) return -kInfinity;
  try {
    const double loss = loss_(x, nullptr);
    return std::isfinite(loss) ? -loss : -kInfinity;
  } catch (const NumericalError&) {
    return -kInfinity;
  }
}

Hypersamples Hyperposterior::by_mcmc(Index count, Rng& rng) const {
  Matrix draws(centre_.size(), count);
  const Rng streams = rng.split();
  parallel_blocks(count, (count + kChains - 1) / kChains, [&](Index first, Index length) {
    Rng stream = streams.derive("chain", first);
    draws.middleCols(first, length) = whitened_chain(length, stream);
  });
  return {unwhitened(draws), Vector::Constant(count, 1 / static_cast<double>(count))};
}

Matrix Hyperposterior::whitened_chain(Index count, Rng& rng) const {
  // The slices are of posterior / Student's t, a scale mixture of the Gaussian whose tails cover the
  // posterior's.
  const double shape = 0.5 * (kTailFreedom + static_cast<double>(centre_.size()));
  const auto height_at = [&](const Vector& whitened) {
    return log_density(whitened) + shape * std::log1p(whitened.squaredNorm() / kTailFreedom);
  };
  Matrix chain(centre_.size(), count);
  Vector current = Vector::Zero(centre_.size());
  double height = height_at(current);
  for (Index step = -kBurnIn; step < count; ++step) {
    const double scale = std::sqrt(0.5 * (kTailFreedom + current.squaredNorm()) / rng.gamma(shape));
    const Vector other = scale * rng.normal(current.size(), 1);
    const double slice = height + std::log(rng.uniform());
    double angle = rng.uniform(0, 2 * std::numbers::pi);
    double low = angle - 2 * std::numbers::pi;
    double high = angle;
    for (int attempt = 0; attempt < kMostShrinkages; ++attempt) {
      Vector proposed = std::cos(angle) * current + std::sin(angle) * other;
      if (const double found = height_at(proposed); found > slice) {
        current = std::move(proposed);
        height = found;
        break;
      }
      (angle < 0 ? low : high) = angle;
      angle = rng.uniform(low, high);
    }
    if (step >= 0) chain.col(step) = current;
  }
  return chain;
}

Hypersamples Hyperposterior::by_quadrature(Index count, Rng& rng) const {
  Matrix nodes = sobol_points(centre_.size(), count, rng);
  // Wider than at the mode, to reach the tails; less so in many dimensions, where few nodes would have
  // weight.
  const double widening = 1 + 0.8 / std::sqrt(static_cast<double>(centre_.size()));
  Vector integrand(count);
  for (Index j = 0; j < count; ++j) {
    for (double& coordinate : nodes.col(j)) coordinate = normal_quantile(coordinate);
    integrand[j] = log_density(widening * nodes.col(j)) + 0.5 * nodes.col(j).squaredNorm();
  }
  const double top = integrand.maxCoeff();
  if (top == -kInfinity) throw NumericalError("no hyperparameters have a finite likelihood");
  for (double& value : integrand) value = value < top - 30 ? 0 : std::exp(value - top);
  // Truncated, so that one lucky node cannot stand for the whole posterior (Ionides, 2008).
  integrand = integrand.cwiseMin(integrand.mean() * std::sqrt(static_cast<double>(count)));

  const Vector weights = bayesian_quadrature_weights(nodes, integrand).cwiseProduct(integrand);
  Indices kept = first_indices(count);
  std::erase_if(kept, [&](Index j) { return !(weights[j] > 0); });
  if (kept.empty()) throw NumericalError("no hyperparameters have a positive quadrature weight");
  const Vector positive = entries(weights, kept);
  return {unwhitened(widening * columns(nodes, kept)), positive / positive.sum()};
}

}  // namespace sober
