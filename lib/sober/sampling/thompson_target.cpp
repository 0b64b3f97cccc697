#include "sober/sampling/thompson_target.hpp"

#include <algorithm>
#include <vector>

#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/pathwise.hpp"

namespace sober {
namespace {

constexpr Index kMostVotingRounds = 64;
// The most function values held at once.
constexpr Index kMostDrawnValues = 8'000'000;

// For each draw, its best points in order.
std::vector<Indices> rankings_of_draws(const FunctionDraws& draw, Index points, Index samples, Rng& rng) {
  std::vector<Indices> rankings(samples);
  const Index at_once = std::clamp<Index>(kMostDrawnValues / points, 1, 1024);
  for (Index first = 0; first < samples; first += at_once) {
    const Matrix values = draw(std::min(at_once, samples - first), rng);
    parallel_blocks(values.cols(), 64, [&](Index start, Index count) {
      for (Index k = start; k < start + count; ++k)
        rankings[first + k] = largest(values.col(k), kMostVotingRounds);
    });
  }
  return rankings;
}

}  // namespace

FunctionDraws pathwise_draws(const Posterior& model, const Matrix& points) {
  return [&model, &points](Index count, Rng& rng) {
    return Matrix(PathwiseSamples(model, count, rng).values(points).transpose());
  };
}

FunctionDraws joint_draws(const Surrogate& model, const Matrix& points, double nugget) {
  Matrix covariance = model.covariance(points, points);
  covariance.diagonal().array() += nugget * model.resolution();
  return [lower = cholesky(covariance), mean = model.mean(points)](Index count, Rng& rng) {
    Matrix values = rng.normal(mean.size(), count);
    multiply_lower(lower, values);
    values.colwise() += mean;
    return values;
  };
}

Candidates weigh_by_maxima(const Candidates& candidates, const FunctionDraws& draw, Index samples,
                           Index at_least, Rng& rng) {
  const std::vector<Indices> rankings = rankings_of_draws(draw, candidates.size(), samples, rng);
  Vector votes = Vector::Zero(candidates.size());
  Indices chosen;
  const auto vote = [&](Index point, double weight) {
    if (votes[point] == 0) chosen.push_back(point);
    votes[point] += weight;
  };
  for (std::size_t rank = 0; rank < rankings.front().size() && std::ssize(chosen) < at_least; ++rank) {
    for (const Indices& ranking : rankings) vote(ranking[rank], 1);
  }
  for (Index j = 0; j < candidates.size() && std::ssize(chosen) < at_least; ++j) vote(j, 0.1);
  Candidates winners = candidates.subset(chosen);
  winners.log_weights = entries(votes, chosen).array().log();
  return winners;
}

}  // namespace sober
