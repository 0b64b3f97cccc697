#include "sober/inference/importance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/inference/exploration.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// As an effective share of the draws: a proposal this good is not worth adapting further.
constexpr double kGoodEfficiency = 0.3;
constexpr Index kPriorTrialDraws = 256;
constexpr double kBroadCloudWidth = 0.1;

Integral weighed_draws(PriorDraws draws, const BatchFunction& log_factor) {
  Vector factors = log_factor(draws.points);
  return {std::move(draws), std::move(factors)};
}

Integral over_prior(const Space& space, const BatchFunction& log_factor, Index count, Rng& rng) {
  return weighed_draws({space.sample_evenly(count, rng), Vector::Constant(count, -std::log(count))},
                       log_factor);
}

double efficiency_of(const Integral& integral) {
  if (!std::isfinite(integral.log_value())) return 0;
  return effective_size(normalise(integral.log_weights())) / static_cast<double>(integral.log_factors.size());
}

// Even weights prove nothing if the draws have missed a spike, which the seeds would show.
bool prior_is_enough(const Space& space, const BatchFunction& log_factor, const Matrix& seeds, Rng& rng) {
  // Under constraints, draws from the prior are too slow to try for a narrow cloud.
  if (space.is_constrained()) {
    const Frame cloud =
        frame_of_cloud(space, ordered_units(space, seeds), normalise(Vector::Zero(seeds.cols())));
    if (cloud.log_volume() < static_cast<double>(cloud.size()) * std::log(kBroadCloudWidth)) return false;
  }
  const Integral trial = over_prior(space, log_factor, kPriorTrialDraws, rng);
  return efficiency_of(trial) >= kGoodEfficiency &&
         log_factor(seeds).maxCoeff() <= trial.log_factors.maxCoeff() + 1;
}

double least_cloud_size(const Space& space) {
  return 30 + 8 * static_cast<double>(space.dimension());
}

// Each proposal is fitted to the last one's draws alone, and so can move far from the seeds.
Integral integrate_greedily(const Space& space, const BatchFunction& log_factor, const Matrix& seeds,
                            const IntegralOptions& options, Rng& rng) {
  Matrix cloud = seeds;
  Vector weights = normalise(Vector::Zero(seeds.cols()));
  for (int step = 0; step < options.most_adaptations; ++step) {
    const CloudProposal proposal(space, cloud, weights, options.prior_share, rng);
    const Integral trial = weighed_draws(proposal.draw(options.adaptation_draws, rng), log_factor);
    const double efficiency = efficiency_of(trial);
    if (efficiency == 0) break;
    cloud = trial.draws.points;
    weights = temper(trial.log_weights(), least_cloud_size(space));
    if (efficiency >= kGoodEfficiency) break;
  }
  const CloudProposal proposal(space, cloud, weights, options.prior_share, rng);
  return weighed_draws(proposal.draw(options.draws, rng), log_factor);
}

}  // namespace

double Integral::log_value() const {
  return log_sum_exp(log_weights());
}

double Integral::log_value_sd() const {
  if (!sampled) return 0;
  const double excess = normalise(log_weights()).squaredNorm() - 1 / static_cast<double>(log_factors.size());
  return std::sqrt(std::max(excess, 0.0));
}

Integral integrate(const Space& space, const BatchFunction& log_factor, const Matrix& seeds,
                   const IntegralOptions& options, Rng& rng) {
  if (space.size() <= static_cast<double>(options.draws)) {
    const Matrix all = space.enumerate();
    const Vector priors = space.log_prior(all);
    return {{all, priors.array() - log_sum_exp(priors)}, log_factor(all), false};
  }
  if (!CloudProposal::suits(space) || prior_is_enough(space, log_factor, seeds, rng))
    return over_prior(space, log_factor, options.draws, rng);

  if (!options.persist) return integrate_greedily(space, log_factor, seeds, options, rng);
  const Exploration found = explore(space, log_factor, seeds, options, rng);
  const CloudProposal proposal(space, found.cloud, found.weights, options.prior_share, rng, true);
  Integral integral = weighed_draws(proposal.draw(options.draws, rng), log_factor);
  integral.unfinished = std::max(0.0, integral.log_value() - found.log_bound);
  return integral;
}

PosteriorMoments weighted_moments(const Space& space, const Matrix& points, const Vector& log_weights) {
  const Vector weights = normalise(log_weights);
  PosteriorMoments moments{1, times(points, weights), Vector(points.rows())};
  for (Index i = 0; i < points.rows(); ++i) {
    double variance = 0;
    for (Index j = 0; j < points.cols(); ++j)
      variance += weights[j] * std::pow(points(i, j) - moments.mean[i], 2);
    moments.sd[i] = std::sqrt(variance);
    if (space.variable(i).is_labelled())
      moments.mean[i] = moments.sd[i] = std::numeric_limits<double>::quiet_NaN();
  }
  return moments;
}

Inference weighted_inference(const Space& space, const Matrix& points, const Vector& log_weights, Rng& rng) {
  Inference inference;
  inference.estimate.log_evidence = log_sum_exp(log_weights);
  if (!std::isfinite(inference.estimate.log_evidence))
    throw NumericalError("its integral is 0 or not finite");
  inference.estimate.posterior = weighted_moments(space, points, log_weights);
  // Shuffled, so that any part of the file is a sample too.
  const Matrix samples = columns(points, resample(normalise(log_weights), kPosteriorSamples, rng));
  inference.samples = columns(samples, rng.subset(kPosteriorSamples, kPosteriorSamples));
  return inference;
}

}  // namespace sober
