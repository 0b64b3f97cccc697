// PosteriorModel::infer: the evidence, its deviation, and whether it has settled.

#include <algorithm>
#include <cmath>

#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/inference/posterior_model.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// Posterior draws on which a peak's uncertainty is judged: by the earlier model, and by the GP's covariance.
constexpr Index kDriftDraws = 800;
constexpr Index kCovarianceDraws = 150;
// A GP of more results than this gets half the draws.
constexpr Index kCostlyResults = 320;
// A fixed allowance for small modes and far tails that the search has missed.
constexpr double kUnseenShare = 0.01;
// Mass at the edge of what is known stands for so many times as much beyond it.
constexpr double kMassBeyondEdge = 3;
// In ln: a draw this far above the full height of some results' coverage lies beyond them.
constexpr double kExcessOfNewGround = 5;
// Of a peak other than the first. Without a bound, a wild model of a negligible one would rule the sum.
constexpr double kLargestLesserDeviation = 3;
// A peak matters to the search if it has this share of the evidence.
constexpr double kShareThatMatters = 0.02;
// The search must have gone on after the last peak was resolved: so that this share of it was enough, and
// among several peaks for so many quorums, which is about what a climb takes.
constexpr double kMatureShareOfSearch = 0.6;
constexpr double kQuorumsOfAClimb = 25;
// As an effective number.
constexpr double kSeveralPeaks = 1.2;

// Each peak's evidence is uncertain by a factor. These are summed as independent errors in the evidence.
double pooled_deviation(const Vector& log_shares, const Vector& deviations) {
  Vector log_variances(deviations.size());
  for (Index k = 0; k < deviations.size(); ++k) {
    const double log_error = deviations[k] > 30 ? deviations[k] : std::log(std::expm1(deviations[k]));
    log_variances[k] = 2 * (log_shares[k] + log_error);
  }
  return log_add_exp(0, 0.5 * log_sum_exp(log_variances));
}

// The share of the posterior's draws that lie where a peak had hardly any results before its latest ones.
// While that is large the results are still spreading, and mass is likely to lie further on.
double newly_reached_share(const Survey& survey, const Peak& peak, const Matrix& draws,
                           const Vector& heights) {
  Indices earlier = peak.members;
  earlier.resize(std::max<Index>(std::ssize(earlier) * 3 / 4, 1));
  const Coverage before(peak.frame, columns(survey.units, earlier), entries(survey.heights, earlier));
  const Vector excess = heights - before.full_heights(ordered_units(survey.space, draws));
  return (excess.array() > kExcessOfNewGround).cast<double>().mean();
}

double log_mean_exp(const Vector& logs) {
  return log_sum_exp(logs) - std::log(logs.size());
}

}  // namespace

double PosteriorModel::edge_share(Index peak, const Matrix& draws, const Prediction& prediction) const {
  const Vector distances = peaks_[peak].distances(ordered_units(survey_.space, draws));
  const Vector held_down = prediction.mean - held_near_results(peak, draws, Purpose::integral);
  return (prediction.variance.array() > squared(kUnsureDeviation) || held_down.array() > 0.5 ||
          distances.array() > peaks_[peak].radius)
      .cast<double>()
      .mean();
}

double PosteriorModel::deviation(Index peak, const Integral& integral, Rng& rng) const {
  // Until the top is reached, it may be as far above the best result as the next ones are below.
  if (!peaks_[peak].resolved) return peak == 0 ? std::max(peaks_[peak].spread, 1.0) : 2;
  const CheckedModel& fit = *fits_[peak];
  const Matrix draws =
      columns(integral.draws.points, resample(normalise(integral.log_weights()), kDriftDraws, rng));
  Indices modelled = rng.subset(kDriftDraws, kDriftDraws);
  std::erase_if(modelled, [&](Index j) { return known_.contains(draws.col(j)); });
  if (modelled.empty()) return integral.log_value_sd();
  const Matrix sites = columns(draws, modelled);
  const Matrix few = sites.leftCols(std::min(kCovarianceDraws, sites.cols()));
  const Prediction prediction = predict(peak, sites);

  // Independent parts, each in ln evidence.
  std::vector<double> parts = {
      // The model's own error in the mean log-likelihood, and the mass that its variance would add.
      fit.overconfidence * std::sqrt(std::max(fit.model.covariance(few).mean(), 0.0)),
      log_mean_exp(0.5 * prediction.variance.cwiseMin(4)),
      // The same two, from the errors that the earlier model really made; and their sum.
      std::hypot(fit.error, fit.noise) / std::sqrt(fit.checks), 0.5 * squared(fit.error), fit.bias,
      // The mass that may lie beyond the results.
      kMassBeyondEdge * edge_share(peak, sites, prediction),
      newly_reached_share(survey_, peaks_[peak], sites, prediction.mean + survey_.space.log_prior(sites)),
      // The mass that lies where the likelihood may be 0.
      0.5 * (1 - possible_.probability(few).mean())};
  if (fit.earlier) {
    // How far the latest results have moved the integral, and how much of it, as changes may cancel.
    const Vector change = (fit.earlier->log_likelihood(sites) - prediction.mean).cwiseMin(2);
    parts.push_back(log_mean_exp(change));
    parts.push_back((change.array().abs() > 1 + fit.noise).cast<double>().mean());
  }
  const double modelled_share = static_cast<double>(modelled.size()) / kDriftDraws;
  const double whole = std::hypot(integral.log_value_sd(), integral.unfinished,
                                  modelled_share * from_list(parts).stableNorm());
  return peak == 0 ? whole : std::min(whole, kLargestLesserDeviation);
}

double PosteriorModel::share_of_search_needed(const Vector& log_shares) const {
  Index needed = 0;
  for (Index k = 0; k < std::ssize(peaks_); ++k) {
    const Indices& members = peaks_[k].members;
    if (log_shares[k] > std::log(kShareThatMatters))
      needed = std::max(needed, members[std::min(std::ssize(members), survey_.quorum()) - 1]);
  }
  return static_cast<double>(needed) / static_cast<double>(survey_.heights.size());
}

// No check sees mass that no result has come near. It can hide only in the prior that the peaks do not fill.
// Where several peaks share the mass there may be one more like them, the less likely the longer none turns
// up.
double PosteriorModel::unseen_deviation(double log_evidence, const Vector& log_shares) const {
  const double unfilled = -std::expm1(std::min(log_evidence - survey_.log_likelihoods.maxCoeff(), 0.0));
  const double peaks = effective_size(normalise(log_shares));
  const double one_more =
      0.5 * std::min(peaks - 1, 1.0) * std::log1p(1 / peaks) * std::sqrt(share_of_search_needed(log_shares));
  const double untried = 1 - static_cast<double>(known_.size()) / survey_.space.size();
  return untried * std::hypot(kUnseenShare * unfilled, one_more);
}

std::string PosteriorModel::doubt(const Vector& log_shares, double deviation) const {
  if (!peaks_[0].resolved)
    return "too few results lie near the highest peak, whose top may not have been reached";
  if (std::ranges::any_of(peaks_, [](const Peak& peak) { return peak.counts && !peak.resolved; }))
    return "too few results lie near another high peak";
  if (std::ranges::count_if(peaks_, &Peak::counts) >= kMostCountingPeaks)
    return "the posterior has more peaks than can be followed";
  if (!(deviation <= kSettledDeviation)) return "the model of the likelihood is still too uncertain";
  if (static_cast<double>(known_.size()) >= survey_.space.size()) return {};
  if (has_leads_) return "some results point to another peak, which is still being climbed";
  if (peaks_[0].rising && !is_exact(0)) return "the latest results have raised the top of the posterior";
  const double needed = share_of_search_needed(log_shares);
  const double quorums_since =
      (1 - needed) * static_cast<double>(survey_.heights.size()) / static_cast<double>(survey_.quorum());
  const bool several = effective_size(normalise(log_shares)) > kSeveralPeaks;
  if ((needed > kMatureShareOfSearch && (has_rivals_ || !is_exact(0))) ||
      (several && has_rivals_ && quorums_since < kQuorumsOfAClimb))
    return "a peak was found only lately, so the search for others is not over";
  return {};
}

Integral PosteriorModel::integrate_peak(Index peak, Index draws, Rng& rng) const {
  const Index counting = std::ranges::count_if(peaks_, &Peak::counts);
  IntegralOptions options{.draws = draws / std::min<Index>(counting, 8),
                          .adaptation_draws = counting > 2 ? 500 : 1000,
                          .most_adaptations = exploring_steps(peak),
                          .persist = true};
  if (model(peak).residuals().values().size() > kCostlyResults) options.draws /= 2;
  if (!peaks_[peak].resolved) options = {.draws = draws / 8, .adaptation_draws = 500, .most_adaptations = 3};
  const BatchFunction factor = [&](const Matrix& points) { return log_peak_likelihood(peak, points); };
  return integrate(survey_.space, factor, columns(survey_.points, peaks_[peak].members), options, rng);
}

Inference PosteriorModel::infer(Index draws, Rng& rng) const {
  const Index count = std::ssize(peaks_);
  std::vector<Integral> integrals(count);
  Vector log_masses = Vector::Constant(count, -kInfinity);
  Vector deviations = Vector::Zero(count);
  const Rng streams = rng.split();
  parallel_for(count, [&](Index k) {
    if (!peaks_[k].counts) return;
    Rng stream = streams.derive("peak", k);
    integrals[k] = integrate_peak(k, draws, stream);
    log_masses[k] = integrals[k].log_value();
    if (std::isfinite(log_masses[k])) deviations[k] = deviation(k, integrals[k], stream);
  });

  // A slope's model may promise anything. Until it is resolved, it is taken to be no wider than the first
  // peak.
  for (Index k = 1; k < count; ++k) {
    const double most = log_masses[0] + survey_.heights[peaks_[k].leader] - survey_.heights[peaks_[0].leader];
    if (peaks_[k].resolved || !(log_masses[k] > most) || !std::isfinite(most)) continue;
    integrals[k].log_factors.array() -= log_masses[k] - most;
    log_masses[k] = most;
  }

  Matrix points;
  Vector log_weights;
  std::vector<PosteriorMoments> modes;
  const Vector log_shares = log_masses.array() - log_sum_exp(log_masses);
  for (const Index k : largest(log_masses, count)) {
    if (!std::isfinite(log_masses[k])) continue;
    points = side_by_side(points, integrals[k].draws.points);
    log_weights = end_to_end(log_weights, integrals[k].log_weights());
    modes.push_back(weighted_moments(survey_.space, integrals[k].draws.points, integrals[k].log_weights()));
    modes.back().share = std::exp(log_shares[k]);
  }
  Inference inference = weighted_inference(survey_.space, points, log_weights, rng);
  Estimate& estimate = inference.estimate;
  estimate.modes = modes;
  estimate.log_evidence_sd = std::hypot(pooled_deviation(log_shares, deviations),
                                        unseen_deviation(estimate.log_evidence, log_shares));
  estimate.doubt = doubt(log_shares, estimate.log_evidence_sd);
  return inference;
}

}  // namespace sober
