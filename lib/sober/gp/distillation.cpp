#include "sober/gp/distillation.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/core/subsample.hpp"
#include "sober/gp/parabolic.hpp"
#include "sober/quadrature/nystrom.hpp"
#include "sober/quadrature/recombination.hpp"

namespace sober {
namespace {

constexpr Index kLeastDistillationLandmarks = 100;
// Sampling takes hundreds of factorisations, where the point estimate takes ten.
constexpr Index kMostHyperposteriorPoints = 256;
// A step of a chain takes two or three of them, and a node of the quadrature one.
constexpr Index kMostChainPoints = 128;
// As in the single GP that the members stand in for.
constexpr double kBestShareOfMember = 0.7;

// Up to `count` of 0 … total − 1.
Indices evenly_spaced(Index total, Index count) {
  Indices positions = first_indices(std::min(total, count));
  for (Index& position : positions) position = position * total / std::ssize(positions);
  return positions;
}

Matrix standardised_samples(const Hypersamples& samples) {
  Matrix scaled = samples.values.colwise() - times(samples.values, samples.weights);
  const Vector variances = times(scaled.cwiseAbs2(), samples.weights);
  for (Index i = 0; i < scaled.rows(); ++i) scaled.row(i) /= std::max(std::sqrt(variances[i]), 1e-9);
  return scaled;
}

Ensemble::Member plain_member(const Posterior& posterior, const Matrix& pending, const Matrix& legal_points) {
  const Vector means = legal_points.cols() > 0 ? posterior.mean(legal_points) : posterior.fitted();
  return {std::make_shared<Posterior>(posterior.given_pending(pending)), means.maxCoeff(),
          posterior.noise_variance()};
}

Ensemble::Member parabolic_member(const Posterior& roots, double eta, const Matrix& pending) {
  const auto model = std::make_shared<ParabolicSurrogate>(roots.given_pending(pending), eta);
  return {model, eta, model->noise_variance()};
}

template <class Loss>
Hypersamples distilled_samples(const Loss& loss, const Vector& found, const EnsembleOptions& options,
                               Rng& rng) {
  Vector start = loss.prior().mean;
  start.head(found.size()) = found;
  const Hyperposterior posterior([&](const Vector& x, Vector* gradient) { return loss(x, gradient); },
                                 loss.prior(), start);
  return distil(options.method == HyperparameterMethod::distilled_mcmc
                    ? posterior.by_mcmc(options.draws, rng)
                    : posterior.by_quadrature(options.draws, rng),
                options.size);
}

std::shared_ptr<const Ensemble> fully_bayesian_model(const PointEstimate& estimate, const Matrix& pending,
                                                     const EnsembleOptions& options, Rng& rng) {
  const KernelFamily& family = estimate.family;
  const bool by_chain = options.method == HyperparameterMethod::distilled_mcmc;
  Indices fitted =
      evenly_spaced(std::ssize(estimate.fitted), by_chain ? kMostChainPoints : kMostHyperposteriorPoints);
  for (Index& position : fitted) position = estimate.fitted[position];
  const Matrix fit_points = columns(estimate.points, fitted);
  const Vector fit_values = entries(estimate.values, fitted);
  std::optional<ParabolicLoss> parabolic;
  if (options.parabolic) parabolic.emplace(family, fit_points, fit_values, estimate.noise);
  const Hypersamples samples =
      parabolic ? distilled_samples(*parabolic, estimate.hyperparameters, options, rng)
                : distilled_samples(HyperparameterLoss(family, fit_points, fit_values, estimate.noise),
                                    estimate.hyperparameters, options, rng);

  const Indices data =
      Subsample{options.points, kBestShareOfMember}.of_ranked(first_indices(estimate.values.size()), rng);
  const Matrix points = columns(estimate.points, data);
  const Vector values = entries(estimate.values, data);
  const Matrix recent = pending.rightCols(std::min(pending.cols(), options.points / 2));
  std::vector<Ensemble::Member> members(samples.weights.size());
  parallel_for(samples.weights.size(), [&](Index i) {
    const Vector sample = samples.values.col(i);
    const Vector plain = sample.head(estimate.hyperparameters.size());
    if (parabolic) {
      // Above every result, also where the fitted ones leave out the best.
      const double eta = parabolic->eta(sample) + values.maxCoeff() - fit_values.maxCoeff();
      members[i] =
          parabolic_member(make_posterior(family, plain, points, parabolic_roots(values, eta)), eta, recent);
    } else {
      members[i] = plain_member(make_posterior(family, plain, points, values), recent, estimate.legal_points);
    }
  });
  return std::make_shared<Ensemble>(std::move(members), samples.weights);
}

}  // namespace

Matrix gaussian_gram(const MatrixView& points, double length) {
  const Matrix scaled = points / length;
  const Vector norms = column_squared_norms(scaled);
  Matrix gram = inner_products(scaled, scaled);
  simd::radial(simd::Radial::rbf, gram, norms, norms);
  return gram;
}

Hypersamples distil(const Hypersamples& samples, Index count) {
  const Index total = samples.weights.size();
  if (total <= count) return samples;
  // Under so long a length scale the test functions are nearly the polynomials of lowest degree.
  const Matrix gram =
      gaussian_gram(standardised_samples(samples), 2 * std::sqrt(static_cast<double>(samples.values.rows())));
  const Indices landmarks = evenly_spaced(total, std::max(kLeastDistillationLandmarks, 2 * count));
  const Matrix cross = rows(gram, landmarks);
  const Matrix basis = nystrom_basis(columns(cross, landmarks), count - 1);
  // With no test function to hold it back, the objective picks the most central sample.
  const Vector centrality = count == 1 ? times(gram, samples.weights) : Vector();
  const QuadratureRule rule = recombine(inner_products(basis, cross), samples.weights, centrality);
  return {columns(samples.values, rule.points), rule.weights / rule.weights.sum()};
}

std::shared_ptr<const Ensemble> distil_ensemble(const PointEstimate& estimate, const Matrix& pending,
                                                const EnsembleOptions& options, Rng& rng) {
  if (options.method == HyperparameterMethod::mle) return nullptr;
  try {
    return fully_bayesian_model(estimate, pending, options, rng);
  } catch (const NumericalError&) {
    return nullptr;
  }
}

}  // namespace sober
