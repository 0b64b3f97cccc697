#include "sober/algorithms/baselines/dpp_thompson.hpp"

#include "sober/algorithms/baselines/conditioned.hpp"
#include "sober/algorithms/baselines/search.hpp"
#include "sober/algorithms/baselines/swap_chain.hpp"
#include "sober/core/selection.hpp"

namespace sober::baselines {

void DppThompsonOptions::read(OptionReader& reader, IfKnown<Space> space) {
  shared.read(reader, space);
  reader.integer("sweeps", sweeps, 0, 10'000);
}

void DppThompson::choose(Round& round, Rng& rng) const {
  const Posterior& model = round.posterior();
  round.fill([&](Index count) {
    Matrix points = promising_candidates(round, count, rng);
    if (points.cols() <= count) return points;
    const Conditioned conditioned(model, round.chosen());
    const Belief belief = conditioned.at(points);
    const Matrix covariance = conditioned.covariance(points, belief);
    const JointSampler sampler(model, belief.alone.mean, covariance);
    const Indices start = distinct_maximisers(sampler.draw(count, rng));
    Indices proposals;
    for (Index sweep = 0; sweep < sweeps_; ++sweep) {
      const Matrix draws = sampler.draw(count, rng);
      for (Index j = 0; j < count; ++j) draws.col(j).maxCoeff(&proposals.emplace_back());
    }
    return columns(points, run_swap_chain(covariance, model.noise_variance(), start, proposals, rng));
  });
}

}  // namespace sober::baselines
