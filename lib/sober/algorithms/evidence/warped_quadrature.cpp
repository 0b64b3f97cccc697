#include "sober/algorithms/evidence/warped_quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "sober/algorithms/evidence/infer_evidence.hpp"
#include "sober/algorithms/evidence/shared_steps.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/gp/warp.hpp"
#include "sober/inference/elliptical_slice.hpp"
#include "sober/inference/importance.hpp"
#include "sober/inference/warped_likelihood.hpp"
#include "sober/sampling/weights.hpp"
#include "sober/space/encoding.hpp"

namespace sober {
namespace {

// Many short chains, as each step is one prediction for all of them.
constexpr Index kSliceChains = 200;
// Candidates are resampled to this many a point of the batch before their test functions are worked out.
constexpr Index kSupportAPoint = 20;
// The integral's variance costs the square of their number.
constexpr Index kVarianceDraws = 400;
// As many results as fix the shape of a peak (Survey::quorum) start a proposal.
constexpr Index kSeedsAVariable = 3;
constexpr Index kSpareSeeds = 4;
// Chains start among results and these draws, tempered so that they do not all start on one point.
constexpr Index kStartingDraws = 1000;
constexpr double kEffectiveStarts = 20;
// Draws of a chain are correlated, so a point of the batch needs more of them than of independent ones.
constexpr Index kLeastSliceDrawsAPoint = 40;
constexpr Index kLeastUncertainDrawsAPoint = 4;
// BASQ draws half from the prior. The integral needs less, only to cover what the proposal misses.
constexpr IntegralOptions kUncertainSampling = {
    .adaptation_draws = 600, .most_adaptations = 4, .prior_share = 0.5};
constexpr IntegralOptions kModelIntegration = {
    .draws = 4000, .adaptation_draws = 600, .most_adaptations = 4, .prior_share = 0.3};
// Keeps logs and quotients finite.
constexpr double kTiniest = 1e-300;

WarpedLikelihood warped_model(const Request& request, QuadratureMethod method, Index most_points, Rng& rng) {
  const bool log = method == QuadratureMethod::sober_lfi || method == QuadratureMethod::log_basq;
  return fit_warped_likelihood(request.space, request.history.points, request.history.scores,
                               log ? LikelihoodWarp::log : LikelihoodWarp::square_root, most_points, rng);
}

Matrix highest_results(const Request& request, const Vector& values, Index count) {
  Indices best = largest(values, count);
  const Vector priors = request.space.log_prior(request.history.points);
  std::erase_if(best, [&](Index j) { return priors[j] == -kInfinity; });
  if (best.empty()) best = largest(priors, 1);
  return columns(request.history.points, best);
}

Matrix integration_seeds(const Request& request) {
  return highest_results(request, log_posteriors(request),
                         kSeedsAVariable * request.space.dimension() + kSpareSeeds);
}

// Minus the discrepancy. Without a simulator, a Gaussian log-likelihood gives the squared distance, up to a
// shift.
Vector closeness(const History& history) {
  if (history.discrepancies.size() > 0) return standardise(tame(-history.discrepancies));
  Vector values = history.scores.maxCoeff() - history.scores.array();
  for (double& value : values) value = -0.5 * std::log1p(value);
  return standardise(tame(values));
}

Selection select_by_lfi(const Request& request, const Surrogate& likelihood,
                        const WarpedQuadratureOptions& options, QuadratureStep step, Rng& rng) {
  const Vector values = closeness(request.history);
  const FittedModel model = whole_space_model(request.space, request.history.points, values,
                                              options.model_points, latest_pending(request), rng);
  const Posterior& sampler = model.posterior;
  const double eta = model.eta;
  const BatchFunction log_improvement = [&](const Matrix& points) {
    const Prediction prediction = sampler.predict(points);
    Vector logs(points.cols());
    for (Index j = 0; j < logs.size(); ++j)
      logs[j] = log_normal_cdf((prediction.mean[j] - eta) / std::sqrt(prediction.variance[j]));
    return logs;
  };
  // Chains start where π already is, among results and draws from the prior, and so need no burn-in.
  const Matrix pool = side_by_side(highest_results(request, values, kSliceChains),
                                   request.space.sample_prior(kStartingDraws, rng));
  const Matrix starts =
      columns(pool, resample(temper(log_improvement(pool), kEffectiveStarts), kSliceChains, rng));
  const Matrix draws =
      elliptical_slice_draws(request.space, log_improvement, starts,
                             std::max(options.candidates, kLeastSliceDrawsAPoint * request.batch_size), rng);
  step.acquisition = [&](const Matrix& points, const Prediction& /*of_likelihood*/) {
    return lfi_acquisition(eta)(points, sampler.predict(points));
  };
  return select_from_draws(request, likelihood, draws, Vector::Zero(draws.cols()), request.batch_size,
                           kSupportAPoint * request.batch_size, step, rng);
}

// Half from the prior, and half adapted to the model's variance × the prior.
Integral uncertain_draws(const Request& request, const Surrogate& likelihood, Index candidates, Rng& rng) {
  const BatchFunction log_variance = [&](const Matrix& points) {
    return Vector(likelihood.predict(points).variance.array().log());
  };
  IntegralOptions sampling = kUncertainSampling;
  sampling.draws = std::max(candidates, kLeastUncertainDrawsAPoint * request.batch_size);
  return integrate(request.space, log_variance, integration_seeds(request), sampling, rng);
}

Selection select_by_basq(const Request& request, const Surrogate& likelihood, Index candidates,
                         const QuadratureStep& step, Rng& rng) {
  const Integral uncertain = uncertain_draws(request, likelihood, candidates, rng);
  const Vector weights = normalise(uncertain.draws.log_weights) + normalise(uncertain.log_weights());
  return select_from_draws(request, likelihood, uncertain.draws.points, weights.array().log(),
                           request.batch_size, kSupportAPoint * request.batch_size, step, rng);
}

// Each point maximises variance × prior² under cones on the earlier ones. A cone rises from 0 at half the
// steepest slope by which the acquisition falls away from its point.
Selection select_by_penalisation(const Request& request, const Surrogate& likelihood, Index candidates,
                                 Rng& rng) {
  const Integral uncertain = uncertain_draws(request, likelihood, candidates, rng);
  const Matrix& points = uncertain.draws.points;
  const Matrix features = encode(request.space).features(points);
  const Vector worth = normalise(uncertain.log_factors + 2 * request.space.log_prior(points));
  Vector penalised = worth;
  const PointSet excluded = excluded_points(request);
  for (Index j = 0; j < points.cols(); ++j) {
    if (excluded.contains(points.col(j))) penalised[j] = -1;
  }
  Indices chosen;
  while (std::ssize(chosen) < request.batch_size) {
    Index best = 0;
    if (!(penalised.maxCoeff(&best) > 0)) break;
    chosen.push_back(best);
    const Vector distances =
        column_squared_norms(Matrix(features.colwise() - features.col(best))).cwiseSqrt();
    double slope = worth[best] / std::max(distances.maxCoeff(), kTiniest);
    for (Index j = 0; j < distances.size(); ++j) {
      if (distances[j] > 0) slope = std::max(slope, std::abs(worth[best] - worth[j]) / distances[j]);
    }
    penalised = penalised.cwiseMin(0.5 * slope * distances);
  }
  return {columns(points, chosen), {}};
}

// The deviation of the model's integral over its mean, from draws where either the mean or the doubt is
// large.
double relative_model_sd(const Surrogate& likelihood, const Integral& integral, Rng& rng) {
  const Vector base = normalise(integral.draws.log_weights);
  const QuadratureRule rule = compress((base + normalise(integral.log_weights())) / 2, kVarianceDraws, rng);
  const Matrix points = columns(integral.draws.points, rule.points);
  Vector weights = rule.weights;
  const double log_value = integral.log_value();
  for (Index k = 0; k < weights.size(); ++k)
    weights[k] *= 2 / (std::exp(log_value) + std::exp(integral.log_factors[rule.points[k]]));
  return std::sqrt(std::max(0.0, weights.dot(times(likelihood.covariance(points, points), weights))));
}

}  // namespace

void WarpedQuadratureOptions::read(OptionReader& reader, QuadratureMethod method) {
  reader.integer("candidates", candidates, 10, 2'000'000);
  if (method != QuadratureMethod::batch_wsabi) reader.integer("landmarks", landmarks, 1, 10'000);
  reader.integer("model_points", model_points, 20, 20'000);
}

std::optional<std::string> WarpedQuadrature::obstacle(const Space& space, Goal goal) const {
  if (method_ == QuadratureMethod::sober_lfi && space.has_equalities())
    return "elliptical slice sampling cannot follow an equality constraint";
  return evidence_obstacle(space, goal);
}

Batch WarpedQuadrature::propose(const Request& request, Rng& rng) const {
  Stopwatch stopwatch;
  const WarpedLikelihood likelihood = warped_model(request, method_, options_.model_points, rng);
  Batch batch;
  batch.phase_seconds["fit"] = stopwatch.lap();
  QuadratureStep step;
  step.landmarks = options_.landmarks;
  const Selection selection = method_ == QuadratureMethod::sober_lfi
                                  ? select_by_lfi(request, likelihood, options_, step, rng)
                              : method_ == QuadratureMethod::batch_wsabi
                                  ? select_by_penalisation(request, likelihood, options_.candidates, rng)
                                  : select_by_basq(request, likelihood, options_.candidates, step, rng);
  batch.points = selection.points;
  batch.weights = selection.weights;
  batch.phase_seconds["sampling"] = stopwatch.lap();
  return batch;
}

std::optional<Inference> WarpedQuadrature::infer(const Request& request, Rng& rng) const {
  const auto likelihood =
      std::make_shared<const WarpedLikelihood>(warped_model(request, method_, options_.model_points, rng));
  // The log warp's mean can fall below 0.
  const BatchFunction log_mean = [likelihood](const Matrix& points) {
    return Vector(likelihood->mean(points).cwiseMax(kTiniest).array().log());
  };
  const Integral integral =
      integrate(request.space, log_mean, integration_seeds(request), kModelIntegration, rng);
  const double top = request.history.scores.maxCoeff();
  Inference inference = weighted_inference(request.space, integral.draws.points, integral.log_weights(), rng);
  inference.estimate.log_evidence += top;
  inference.estimate.log_evidence_sd =
      std::hypot(std::log1p(relative_model_sd(*likelihood, integral, rng)), integral.log_value_sd());
  doubt_if_sparse(request, inference.estimate);
  inference.log_likelihood = [log_mean, top](const Matrix& points) {
    return Vector(log_mean(points).array() + top);
  };
  return inference;
}

}  // namespace sober
