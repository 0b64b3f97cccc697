#include "sober/space/fresh_points.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

constexpr int kDrawsBeforeListing = 4;
constexpr int kMostDraws = 60;
constexpr double kLargestListedSpace = 4e6;

// The whole space, in the order of drawing without replacement from the prior (the Gumbel top-k trick).
Matrix shuffled_space(const Space& space, Rng& rng) {
  const Matrix all = space.enumerate();
  Vector keys = space.log_prior(all);
  for (double& key : keys) key -= std::log(-std::log(rng.uniform()));
  return columns(all, largest(keys, keys.size()));
}

// Flat over the bounds, for a prior so narrow that its draws keep repeating.
Matrix flat_draws(const Space& space, Index count, Rng& rng) {
  std::vector<Variable> variables = space.variables();
  for (Variable& variable : variables) {
    variable.weights.clear();
    if (variable.is_discrete()) variable.normal.reset();
  }
  const Matrix draws = Space(std::move(variables)).sample_prior(count, rng);
  return space.is_constrained() ? space.from_unit(space.to_unit(draws)) : draws;
}

}  // namespace

Matrix fresh_points(const Space& space, Index count, Spacing spacing, PointSet& taken, Rng& rng) {
  Matrix fresh(space.dimension(), count);
  Index found = 0;
  const auto keep_new = [&](const Matrix& draws) {
    for (Index j = 0; j < draws.cols() && found < count; ++j) {
      if (!space.violation(draws.col(j)) && taken.insert(draws.col(j)).second)
        fresh.col(found++) = draws.col(j);
    }
  };
  for (int draw = 0; draw < kMostDraws && found < count; ++draw) {
    const Index size = draw == 0 ? count : std::max<Index>(2 * count, 256);
    if (draw == kDrawsBeforeListing && space.size() <= kLargestListedSpace) {
      keep_new(shuffled_space(space, rng));
      break;
    }
    if (draw >= kMostDraws / 2) {
      keep_new(flat_draws(space, size, rng));
    } else {
      keep_new(spacing == Spacing::even ? space.sample_evenly(size, rng) : space.sample_prior(size, rng));
    }
  }
  return fresh.leftCols(found);
}

}  // namespace sober
