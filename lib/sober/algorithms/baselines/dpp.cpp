#include "sober/algorithms/baselines/dpp.hpp"

#include <algorithm>
#include <cmath>

#include "sober/algorithms/baselines/conditioned.hpp"
#include "sober/algorithms/baselines/search.hpp"
#include "sober/algorithms/baselines/swap_chain.hpp"
#include "sober/core/selection.hpp"

namespace sober::baselines {
namespace {

// The best results stand for the tried points in the search for the largest lower bound.
constexpr Index kResultsForLowerBound = 50;

Vector confidence_bounds(const Prediction& prediction, double deviations) {
  return prediction.mean + deviations * prediction.variance.cwiseSqrt();
}

// The chain starts from the greedy maximiser of the determinant.
Matrix draw_k_dpp(const Round& round, const Matrix& points, Index count, Index sweeps, Rng& rng) {
  if (points.cols() <= count) return points;
  const double noise = round.posterior().noise_variance();
  const Conditioned conditioned(round.posterior(), round.chosen());
  const Matrix covariance = conditioned.covariance(points, conditioned.at(points));
  RankOneUpdates updates(covariance, noise, count);
  const Indices greedy = pick_in_turn(
      points.cols(), count, [&] { return updates.variance(); }, [&](Index pick) { updates.measure(pick); });
  Indices proposals(sweeps * count);
  for (Index& proposal : proposals) proposal = rng.below(points.cols());
  return columns(points, run_swap_chain(covariance, noise, greedy, proposals, rng));
}

}  // namespace

void DppOptions::read(OptionReader& reader, IfKnown<Space> space) {
  shared.read(reader, space);
  reader.real("beta", beta, 0, 1e6);
  reader.integer("sweeps", sweeps, 0, 10'000);
}

Indices relevant_region(const Prediction& prediction, double beta, double lower_bound, Index at_least) {
  const double threshold = std::max(lower_bound, confidence_bounds(prediction, -std::sqrt(beta)).maxCoeff());
  const Vector hopes = confidence_bounds(prediction, 2 * std::sqrt(beta));
  return largest(hopes, std::max<Index>(at_least, (hopes.array() >= threshold).count()));
}

void Dpp::choose(Round& round, Rng& rng) const {
  const Posterior& model = round.posterior();
  const double width = std::sqrt(beta_);
  const Matrix best_results = round.model().best_legal(kResultsForLowerBound);
  const double lower_bound = confidence_bounds(model.predict(best_results), -width).maxCoeff();
  const auto upper_bounds = [&](const Matrix& points) {
    return confidence_bounds(model.predict(points), width);
  };

  Matrix points = search_candidates(round, 1, upper_bounds, rng);
  if (points.cols() == 0) return;
  const Belief belief = Conditioned(model, round.chosen()).at(points);
  round.add(columns(points, largest(confidence_bounds({belief.alone.mean, belief.variance}, width), 1)));
  round.fill([&](Index count) {
    PointSet seen(points.rows());
    points = keep_fresh(round.space(), points, round.taken(), seen);
    if (round.batch().cols() > 1 || points.cols() < 2 * count)
      points = search_candidates(round, count, upper_bounds, rng);
    if (points.cols() == 0) return points;
    const Indices region = relevant_region(model.predict(points), beta_, lower_bound, count);
    return draw_k_dpp(round, columns(points, region), count, sweeps_, rng);
  });
}

}  // namespace sober::baselines
