#include "sober/algorithms/sober/basins.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "sober/core/subsample.hpp"
#include "sober/space/frame.hpp"

namespace sober {
namespace {

// Only so many results are tried as leaders, and so many leaders examined, which bounds the cost of a round.
constexpr Index kMostLeadersTried = 1500;
constexpr Index kMostLeadersExamined = 300;
// A leader has no better result within this distance.
constexpr double kNeighbourhood = 0.12;
// Its basin stops short of the better result, or its search would climb that one's hill.
constexpr double kShareOfWayToBetter = 0.75;
// A gain counts as progress if it closes this share of the gap to the best result.
constexpr double kProgressShare = 0.08;
// A basin is judged by the results within this many neighbourhoods, as a wide one may hold other hills.
constexpr double kJudgedNeighbourhoods = 3;
// It retires after so many results without progress. More variables need more to find the way up.
constexpr Index kLeastPatience = 8;
constexpr double kPatienceAVariable = 1.5;
// The worst results are isolated only because the search avoids them.
constexpr double kShareTriedAsLeaders = 0.75;
// So that rounding never puts a single step outside the neighbourhood.
constexpr double kStepMargin = 1.01;

// A single step of any variable always counts as nearby.
double neighbourhood_radius(const Landscape& landscape) {
  double step = landscape.metric.change_length();
  for (const Index position : landscape.space.ordered()) {
    const Variable& variable = landscape.space.variable(position);
    step = std::max(step, landscape.metric.unit_length() * cell_width(variable, variable.from_unit(1)));
  }
  return std::max(kNeighbourhood, kStepMargin * step);
}

// The distance from the result of this rank to the nearest better one, or 0 if one lies within `radius`.
double isolation(const Landscape& landscape, Index rank, double radius) {
  double nearest = kInfinity;
  for (Index better = 0; better < rank; ++better) {
    nearest = std::min(nearest, landscape.metric.squared_distance(landscape.distinct[rank], landscape.metric,
                                                                  landscape.distinct[better]));
    if (nearest <= radius * radius) return 0;
  }
  return std::sqrt(nearest);
}

bool has_retired(const Landscape& landscape, const Basin& basin, double neighbourhood) {
  const Index free = std::ssize(landscape.space.ordered()) + std::ssize(landscape.space.unordered());
  const Index patience = kLeastPatience + part_of(free, kPatienceAVariable);
  const double reach = std::min(basin.radius, kJudgedNeighbourhoods * neighbourhood);
  const double top = landscape.scores[basin.leader];
  const double progress = kProgressShare * (landscape.scores[landscape.best] - top);
  // Count the results here since the first that came close to the leader's score.
  Index since = -1;
  for (Index j = 0; j < landscape.scores.size() && since < patience; ++j) {
    if (since < 0 && (top - landscape.scores[j] > progress || landscape.scores[j] > top)) continue;
    if (landscape.metric.squared_distance(j, landscape.metric, basin.leader) <= reach * reach) ++since;
  }
  return since >= patience;
}

}  // namespace

std::vector<Basin> rival_basins(const Landscape& landscape, Index count) {
  const double neighbourhood = neighbourhood_radius(landscape);
  const Index tried =
      std::min(kMostLeadersTried, part_of(std::ssize(landscape.distinct), kShareTriedAsLeaders));
  std::vector<Basin> leaders;
  for (Index rank = 1; rank < tried && std::ssize(leaders) < kMostLeadersExamined; ++rank) {
    const double radius = kShareOfWayToBetter * isolation(landscape, rank, neighbourhood);
    if (radius > 0) leaders.push_back({landscape.distinct[rank], radius});
  }
  std::vector<Basin> basins;
  auto next = leaders.begin();
  const auto take_up_to = [&](Index size) {
    for (; next != leaders.end() && std::ssize(basins) < size; ++next) {
      if (!has_retired(landscape, *next, neighbourhood)) basins.push_back(*next);
    }
  };
  take_up_to(count - count / 2);
  // Once one hill is well sampled, the best leaders all lie on its slopes. One on another hill scores less,
  // but is far from anything better, as in nearest-better clustering.
  std::ranges::stable_sort(next, leaders.end(), std::greater(), &Basin::radius);
  take_up_to(count);
  return basins;
}

}  // namespace sober
