#include "sober/algorithms/baselines/gibbon.hpp"

#include <algorithm>
#include <cmath>

#include "sober/acquisition/max_value.hpp"
#include "sober/algorithms/baselines/conditioned.hpp"
#include "sober/algorithms/baselines/search.hpp"
#include "sober/core/selection.hpp"

namespace sober::baselines {
namespace {

// The Gumbel fit takes points as independent, so the near-copies of a search would inflate the maximum.
constexpr Index kMaxValueGridPoints = 2000;
// The grid alone would miss a narrow peak that is already known.
constexpr Index kBestResultsInGrid = 200;

Vector draw_maxima(const Round& round, Index count, Rng& rng) {
  const Posterior& model = round.posterior();
  PointSet grid(round.space().dimension());
  grid.insert_all(round.space().sample_prior(kMaxValueGridPoints, rng));
  grid.insert_all(round.model().best_legal(kBestResultsInGrid));
  return sample_max_values(model.predict(grid.points()), count, rng, round.model().eta);
}

Vector own_information(const Prediction& prediction, double noise, const Vector& maxima) {
  Vector information(prediction.mean.size());
  for (Index j = 0; j < information.size(); ++j)
    information[j] = gibbon_information(prediction.mean[j], prediction.variance[j], noise, maxima);
  return information;
}

}  // namespace

void GibbonOptions::read(OptionReader& reader, IfKnown<Space> space) {
  shared.read(reader, space);
  reader.integer("max_values", max_values, 1, 10'000);
  reader.flag("rescale_repulsion", rescale_repulsion);
}

Vector gibbon_repulsion(const Vector& alone, const Vector& given_batch, double noise) {
  Vector terms(alone.size());
  for (Index j = 0; j < terms.size(); ++j)
    terms[j] = 0.5 * std::log((given_batch[j] + noise) / (alone[j] + noise));
  return terms;
}

void Gibbon::choose(Round& round, Rng& rng) const {
  const double noise = round.posterior().noise_variance();
  const Vector maxima = draw_maxima(round, max_values_, rng);
  round.fill([&](Index count) {
    const Conditioned conditioned(round.posterior(), round.chosen());
    auto so_far = static_cast<double>(conditioned.factor().rows());
    const auto worth = [&](const Vector& information, const Belief& belief,
                           const Vector& variance) -> Vector {
      const double weight = rescaled_ ? 1 / std::max(1.0, so_far * so_far) : 1;
      return information + weight * gibbon_repulsion(belief.alone.variance, variance, noise);
    };
    const auto merit = [&](const Matrix& points) {
      const Belief belief = conditioned.at(points);
      return magnified(worth(own_information(belief.alone, noise, maxima), belief, belief.variance));
    };
    const Matrix points = search_candidates(round, count, merit, rng);
    const Belief belief = conditioned.at(points);
    const Vector information = own_information(belief.alone, noise, maxima);
    RankOneUpdates updates(conditioned.covariance(points, belief), noise, count);
    const auto take = [&](Index pick) {
      updates.measure(pick);
      ++so_far;
    };
    const auto values = [&] { return worth(information, belief, updates.variance()); };
    return columns(points, pick_in_turn(points.cols(), count, values, take));
  });
}

}  // namespace sober::baselines
