#include "sober/model/review.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/noise_model.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/model/suspects.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {
namespace {

// Fewer cannot tell noise from signal, and more would cost more than the batch does.
constexpr Index kLeastRecommendingResults = 10;
constexpr Index kMostRecommendingResults = 400;
// The winner is nearly always among the best few observed.
constexpr Index kContenders = 10;
constexpr Index kNeighboursOfAContender = 15;

// The best few legal ones, each with its neighbours, which show whether it was lucky; then others from the
// half of the results that is nearest the best. Choosing these by place, not by score, keeps their noise
// unbiased.
Indices results_around_best(const Space& space, const History& history, const Sides& sides, Rng& rng) {
  const Index total = history.scores.size();
  if (total <= kMostRecommendingResults) return first_indices(total);
  Vector legal_first = history.scores;
  for (const Index result : sides.outside) legal_first[result] = -kInfinity;
  Indices wanted = largest(legal_first, space.has_geometry() ? kContenders : kMostRecommendingResults / 2);
  Indices others = first_indices(total);
  if (space.has_geometry()) {
    const PointMetric metric(spanning_space(space, history.points), history.points);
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

// A result without an error is taken to be as good as the usual one.
Vector known_variances(const Vector& errors, double unit) {
  std::vector<double> given = to_list(errors);
  std::erase_if(given, [](double error) { return std::isnan(error); });
  if (given.empty()) return {};
  const Vector filled = errors.array().isNaN().select(quantile(from_list(given), 0.5), errors);
  // Beyond this, in ranges of the scores, a result says nothing, and its square might not be finite.
  constexpr double kLargestError = 1e6;
  return (filled / unit).cwiseMin(kLargestError).cwiseAbs2();
}

class Reviewer {
 public:
  Reviewer(const Space& space, const History& history, Goal goal, const Vector& tamed, double unit)
      : history_(history),
        goal_(goal),
        top_(history.scores.maxCoeff()),
        unit_(unit),
        sides_(sides_of(space, history.points)),
        results_{history.points, tamed, known_variances(history.errors, unit)},
        usual_known_(results_.known_variances.size() > 0 ? quantile(results_.known_variances, 0.5) : 0),
        rng_(tamed.size()),
        modelled_(results_around_best(space, history, sides_, rng_)),
        screening_(screen_results(space, results_, modelled_, rng_)) {}

  [[nodiscard]] Review review() const {
    Review found{.recommended = recommendation(), .scores = trusted_scores()};
    for (const Index j : screening_.suspects) {
      found.suspects.push_back({j, history_.points.col(j), to_score(goal_, history_.scores[j]),
                                to_score(goal_, score_of(screening_.expected.mean[j])),
                                unit_ * std::sqrt(screening_.expected.variance[j])});
    }
    if (found.scores == history_.scores) found.scores.resize(0);
    return found;
  }

 private:
  [[nodiscard]] double score_of(double tamed) const { return top_ + unit_ * tamed; }

  [[nodiscard]] std::optional<Recommendation> recommendation() const {
    const Posterior& model = screening_.model;
    const double noise = model.noise_variance() + usual_known_;
    const double spread = (model.values().array() - model.values().mean()).square().mean();
    if (noise < kLeastNoiseShare * spread && screening_.suspects.empty()) return std::nullopt;
    Indices trusted = modelled_;
    std::erase_if(trusted, [&](Index j) { return std::ranges::count(screening_.suspects, j) > 0; });
    for (const Index k : largest(model.fitted(), std::ssize(trusted))) {
      if (!std::ranges::binary_search(sides_.inside, trusted[k])) continue;
      const Prediction at = model.predict(model.points().col(k));
      return Recommendation{model.points().col(k), to_score(goal_, score_of(at.mean[0])),
                            unit_ * std::sqrt(at.variance[0]), unit_ * std::sqrt(noise)};
    }
    return std::nullopt;
  }

  // A result moves the mean by its error over the error's variance. This keeps that quotient, under the usual
  // variance.
  [[nodiscard]] Vector trusted_scores() const {
    const Prediction& expected = screening_.expected;
    Vector scores = history_.scores;
    for (Index j = 0; j < results_.known_variances.size(); ++j) {
      const double excess = results_.known_variances[j] - usual_known_;
      if (!(excess > 0)) continue;
      const double kept = std::max(0.0, 1 - excess / expected.variance[j]);
      scores[j] = score_of(expected.mean[j] + kept * (results_.values[j] - expected.mean[j]));
    }
    for (const Index j : screening_.suspects) scores[j] = score_of(expected.mean[j]);
    return scores;
  }

  const History& history_;
  Goal goal_;
  double top_;
  double unit_;
  Sides sides_;
  Measurements results_;
  double usual_known_;
  Rng rng_;
  Indices modelled_;
  Screening screening_;
};

}  // namespace

Review review_results(const Space& space, const History& history, Goal goal) {
  if (goal == Goal::evidence || history.scores.size() < kLeastRecommendingResults) return {};
  if (is_stored(space)) {
    const auto excerpt = PoolExcerpt::for_model(*space.pool(), history.tried_points());
    Review found = review_results(excerpt.space(), excerpt.local(history), goal);
    if (found.recommended) found.recommended->point = excerpt.whole(found.recommended->point);
    for (Suspect& suspect : found.suspects) suspect.point = history.points.col(suspect.result);
    return found;
  }
  const Vector tamed = tame(history.scores);
  if (tamed.minCoeff() == 0) return {};
  const double unit = units_of_tamed(history.scores, tamed);
  if (!std::isfinite(unit)) return {};
  const SerialBlas serial;
  try {
    return Reviewer(space, history, goal, tamed, unit).review();
  } catch (const NumericalError& error) {
    return {.failure = error.what()};
  }
}

std::optional<Recommendation> recommend(const Space& space, const History& history, Goal goal) {
  return review_results(space, history, goal).recommended;
}

}  // namespace sober
