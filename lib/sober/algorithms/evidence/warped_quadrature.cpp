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
#include "sober/inference/peaks.hpp"
#include "sober/inference/posterior_model.hpp"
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
// The paper's π is the product of every round's probability of improvement. One alone leaves most of its mass
// spread thinly over the prior, so the latest stands in for this many.
constexpr double kImprovementPower = 10;
// Of Survey::core_depth: π covers the results that lie within this of the highest.
constexpr double kCoveredShareOfCore = 0.6;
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

// With the best result as the bar, π would shrink to a point, and no chain could start on a result. An
// integral needs the whole peak, so the bar is low enough for a quorum of results, and for all those near the
// top.
double improvement_bar(const Request& request, const FittedModel& model) {
  const Survey survey(request.space, request.history.points, request.history.scores);
  double bar = model.legal_means[largest(model.legal_means, survey.quorum()).back()];
  if (survey.heights.size() == 0) return bar;
  const double least_height = survey.heights.maxCoeff() - kCoveredShareOfCore * survey.core_depth();
  const Vector means = model.posterior.mean(survey.points);
  for (Index j = 0; j < means.size(); ++j) {
    if (survey.heights[j] > least_height) bar = std::min(bar, means[j]);
  }
  return bar;
}

// A Metropolis step on each variable in turn, proposed from its prior. On a narrow π an ellipse's steps are
// short in every variable, so one that π is flat in would stay where the chains began.
void redraw_from_prior(const Space& space, const BatchFunction& log_factor, Matrix& draws, Rng& rng) {
  Vector factors = log_factor(draws);
  for (Index i = 0; i < draws.rows(); ++i) {
    Matrix trials = draws;
    for (Index j = 0; j < trials.cols(); ++j) trials(i, j) = space.variable(i).quantile(rng.uniform());
    const Vector proposed = log_factor(trials);
    for (Index j = 0; j < trials.cols(); ++j) {
      if (!(proposed[j] - factors[j] > std::log(rng.uniform()))) continue;
      if (space.is_constrained() && space.violation(trials.col(j))) continue;
      draws(i, j) = trials(i, j);
      factors[j] = proposed[j];
    }
  }
}

Selection select_by_lfi(const Request& request, const Surrogate& likelihood,
                        const WarpedQuadratureOptions& options, QuadratureStep step,
                        std::map<std::string, double>& diagnostics, Rng& rng) {
  const Vector values = closeness(request.history);
  const DiscrepancyModel fitted = discrepancy_model(request.space, request.history.points, values,
                                                    options.model_points, latest_pending(request), rng);
  diagnostics["idle_variables"] = static_cast<double>(fitted.idle_variables);
  const Posterior& sampler = fitted.model.posterior;
  const double eta = improvement_bar(request, fitted.model);
  const BatchFunction log_improvement = [&](const Matrix& points) {
    const Prediction prediction = sampler.predict(points);
    Vector logs(points.cols());
    for (Index j = 0; j < logs.size(); ++j)
      logs[j] =
          kImprovementPower * log_normal_cdf((prediction.mean[j] - eta) / std::sqrt(prediction.variance[j]));
    return logs;
  };
  // Chains start where π already is, among results and draws from the prior, and so need no burn-in.
  const Matrix pool = side_by_side(highest_results(request, values, kSliceChains),
                                   request.space.sample_prior(kStartingDraws, rng));
  const Matrix starts =
      columns(pool, resample(temper(log_improvement(pool), kEffectiveStarts), kSliceChains, rng));
  Matrix draws =
      elliptical_slice_draws(request.space, log_improvement, starts,
                             std::max(options.candidates, kLeastSliceDrawsAPoint * request.batch_size), rng);
  if (fitted.idle_variables > 0) redraw_from_prior(request.space, log_improvement, draws, rng);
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

// How far the ln evidence would rise if the model's variance counted toward its mean. It is small only once
// results lie within a length scale of nearly all of the prior, which alone rules out a peak elsewhere.
double unexplored_rise(const WarpedLikelihood& likelihood, const Integral& integral) {
  const Vector log_terms = likelihood.variance_term(integral.draws.points).cwiseMax(kTiniest).array().log();
  return log_add_exp(0, log_sum_exp(integral.draws.log_weights + log_terms) - integral.log_value());
}

// The share of the results' likelihood that the model misses, having taken it for noise or not been given it.
double unexplained_share(const WarpedLikelihood& likelihood, const History& history) {
  Vector scaled = history.scores.array() - history.scores.maxCoeff();
  for (double& value : scaled) value = std::exp(value);
  return (likelihood.unwarped_mean(history.points) - scaled).lpNorm<1>() / scaled.sum();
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
                                  ? select_by_lfi(request, likelihood, options_, step, batch.diagnostics, rng)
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
  // The log warp's variance term would spread likelihood over the whole prior, so it counts as doubt instead.
  // What is left can fall below 0.
  const BatchFunction log_mean = [likelihood](const Matrix& points) {
    return Vector(likelihood->unwarped_mean(points).cwiseMax(kTiniest).array().log());
  };
  const Integral integral =
      integrate(request.space, log_mean, integration_seeds(request), kModelIntegration, rng);
  const double top = request.history.scores.maxCoeff();
  Inference inference = weighted_inference(request.space, integral.draws.points, integral.log_weights(), rng);
  inference.estimate.log_evidence += top;
  const double rise = unexplored_rise(*likelihood, integral);
  const double unexplained = unexplained_share(*likelihood, request.history);
  inference.estimate.log_evidence_sd = from_list({std::log1p(relative_model_sd(*likelihood, integral, rng)),
                                                  integral.log_value_sd(), rise, std::log1p(unexplained)})
                                           .norm();
  if (rise > kSettledDeviation)
    inference.estimate.doubt = "much of the prior is too far from any result to rule out more mass";
  doubt_if_sparse(request, inference.estimate);
  inference.log_likelihood = [log_mean, top](const Matrix& points) {
    return Vector(log_mean(points).array() + top);
  };
  return inference;
}

}  // namespace sober
