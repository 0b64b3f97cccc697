#include "sober/model/recommendation.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/pool_model.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {
namespace {

// Fewer cannot tell noise from signal, and more would cost more than the batch does.
constexpr Index kLeastRecommendingResults = 10;
constexpr Index kMostRecommendingResults = 400;
// Of the scores' variance. Less is what a smooth kernel makes of an exact function's finest detail.
constexpr double kLeastNoiseShare = 1e-4;
// The winner is nearly always among the best few observed.
constexpr Index kContenders = 10;
constexpr Index kNeighboursOfAContender = 15;
// A step of the fit costs the cube of the number of results. It goes most of the way on a part of them, and
// takes only its last steps on all.
constexpr Index kRoughFitResults = 150;
constexpr Index kRoughFitEvaluations = 20;
constexpr Index kFinalFitEvaluations = 3;
// The loss is flat in the noise wherever that is small, so a fit that starts there never finds any.
constexpr double kStartingNoiseRatio = 0.05;
// A part can be too sparse to show noise that all the results do. Below this, the noisy start is tried again.
constexpr double kSparseNoiseRatio = 1e-3;

// The best few, each with its neighbours, which show whether it was lucky; then others from the half of the
// results that is nearest the best. Choosing these by place, not by score, keeps their noise unbiased.
Indices results_around_best(const Space& space, const History& history, Rng& rng) {
  const Index total = history.scores.size();
  if (total <= kMostRecommendingResults) return first_indices(total);
  Indices wanted = largest(history.scores, space.has_geometry() ? kContenders : kMostRecommendingResults / 2);
  Indices others = first_indices(total);
  if (space.has_geometry()) {
    const PointMetric metric(space, history.points);
    for (Index k = 0; k < kContenders; ++k) {
      const Indices near = smallest(metric.distances_to(metric, wanted[k]), kNeighboursOfAContender);
      wanted.insert(wanted.end(), near.begin(), near.end());
    }
    others = smallest(metric.distances_to(metric, wanted[0]), std::max(total / 2, kMostRecommendingResults));
  }
  for (const Index k : rng.subset(std::ssize(others), kMostRecommendingResults)) wanted.push_back(others[k]);
  Indices data;
  std::vector<bool> taken(total, false);
  for (const Index point : wanted) {
    if (!taken[point] && std::ssize(data) < kMostRecommendingResults) data.push_back(point);
    taken[point] = true;
  }
  return data;
}

Posterior recommending_model(const Space& space, const Matrix& points, const Vector& values, Rng& rng) {
  const Indices all = first_indices(values.size());
  Hypothesis hypothesis{default_kernel_family(space), kRoughFitEvaluations};
  hypothesis.start =
      end_to_end(hypothesis.family->prior().mean, Vector::Constant(1, std::log(kStartingNoiseRatio)));
  if (values.size() <= kRoughFitResults)
    return fit_model({points, values, all, all}, {hypothesis}, {}, rng).posterior;

  const Indices part = rng.subset(values.size(), kRoughFitResults);
  hypothesis.start = fit_model({points, values, part, part}, {hypothesis}, {}, rng).hyperparameters;
  hypothesis.evaluations = kFinalFitEvaluations;
  std::vector<Hypothesis> hypotheses = {hypothesis};
  if (double& log_noise = hypothesis.start[hypothesis.start.size() - 1];
      log_noise < std::log(kSparseNoiseRatio)) {
    log_noise = std::log(kStartingNoiseRatio);
    hypotheses.push_back(hypothesis);
  }
  return fit_model({points, values, all, all}, hypotheses, {}, rng).posterior;
}

// Taming is linear from the best score down to the first penalty, so any score between gives its scale.
double units_of_tamed(const Vector& scores, const Vector& tamed) {
  const Indices order = largest(scores, scores.size());
  Index rank = scores.size() / 2;
  while (tamed[order[rank]] == 0) ++rank;
  return (scores[order[rank]] - scores[order[0]]) / tamed[order[rank]];
}

}  // namespace

std::optional<Recommendation> recommend(const Space& space, const History& history, Goal goal) {
  if (goal == Goal::evidence || history.scores.size() < kLeastRecommendingResults) return std::nullopt;
  const SerialBlas serial;
  Rng rng(history.scores.size());
  const Indices data = results_around_best(space, history, rng);
  const Matrix points = columns(history.points, data);
  const Vector scores = entries(history.scores, data);
  const Vector tamed = tame(scores);
  if (tamed.minCoeff() == 0) return std::nullopt;
  const double unit = units_of_tamed(scores, tamed);
  if (!std::isfinite(unit)) return std::nullopt;
  try {
    const Posterior model = recommending_model(space, points, tamed, rng);
    if (model.noise_variance() < kLeastNoiseShare * (tamed.array() - tamed.mean()).square().mean())
      return std::nullopt;
    for (const Index k : largest(model.fitted(), tamed.size())) {
      if (space.violation(points.col(k))) continue;
      const Prediction prediction = model.predict(points.col(k));
      return Recommendation{points.col(k), to_score(goal, scores.maxCoeff() + unit * prediction.mean[0]),
                            unit * std::sqrt(prediction.variance[0]),
                            unit * std::sqrt(model.noise_variance())};
    }
  } catch (const NumericalError&) {
    // The best observed result is still reported.
  }
  return std::nullopt;
}

}  // namespace sober
