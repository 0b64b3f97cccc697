#include "sober/algorithms/sober/fronts/front_candidates.hpp"

#include <algorithm>

#include "sober/algorithms/sober/fronts/polish.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/gaps.hpp"
#include "sober/sampling/breed.hpp"

namespace sober {
namespace {

constexpr Index kLeastParents = 100;
// A space of no more than so many times the draws is listed.
constexpr Index kListedADraw = 10;
// Of a pool, this many rows at a time are sifted by their means.
constexpr Index kSiftedAtOnce = 50'000;

Matrix untried(const Matrix& points, const PointSet& excluded, PointSet& seen) {
  Indices fresh;
  for (Index j = 0; j < points.cols(); ++j) {
    if (!excluded.contains(points.col(j)) && seen.insert(points.col(j)).second) fresh.push_back(j);
  }
  return columns(points, fresh);
}

// The points that the means put nearest the front, and a random quarter for what the means pass over.
Matrix sifted(const Quest& quest, const Matrix& points, Index count, Rng& rng) {
  if (points.cols() <= count) return points;
  Vector depths(points.cols());
  Vector spreads;
  for (Index first = 0; first < points.cols(); first += kSiftedAtOnce) {
    const Index size = std::min(kSiftedAtOnce, points.cols() - first);
    const Matrix centres = quest.models.centres(points.middleCols(first, size));
    if (first == 0) spreads = typical_spreads(centres);
    const Vector broken = violations(quest.models.aims(), centres, spreads);
    const Vector gaps = Gaps(quest.bar.standings.of(centres), quest.bar.front).widths();
    depths.segment(first, size) = (broken.array() > 0).select(broken - gaps.cwiseMin(0), -gaps);
  }
  return columns(points, Subsample{count, 0.75}.of_values(-depths, rng));
}

}  // namespace

Prospects find_prospects(const Space& space, const Quest& quest, const Breeding& breeding,
                         const PointSet& excluded, Index count, Rng& rng) {
  const auto& [seeds, draws, generations] = breeding;
  PointSet seen(space.dimension());
  const Index listed = kListedADraw * draws;
  if (space.pool() || space.size() <= static_cast<double>(listed))
    return quest.assess(sifted(quest, untried(space.enumerate(), excluded, seen), listed, rng));

  const Index population = std::max(kLeastParents, count);
  const Matrix first = side_by_side(space.sample_evenly(generations > 1 ? draws / 2 : 0, rng),
                                    breed(space, seeds, draws, rng));
  Prospects all = quest.assess(untried(first, excluded, seen));
  Prospects rivals = all;
  for (Index generation = 1; generation < generations && rivals.size() > 0; ++generation) {
    rivals = rivals.subset(quest.most_promising(rivals, population));
    const Matrix parents = side_by_side(
        rivals.points, columns(seeds, rng.subset(seeds.cols(), std::min(seeds.cols(), population / 4))));
    Matrix bred = breed(space, parents, draws, rng);
    if (quest.bar.standings.count() == 1 && generation == generations / 2)
      bred = side_by_side(bred, polished_points(space, quest, rivals.points.col(0), seeds));
    const Prospects children = quest.assess(untried(bred, excluded, seen));
    rivals.append(children);
    all.append(children);
  }
  return all;
}

}  // namespace sober
