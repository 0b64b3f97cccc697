#include "sober/model/outputs/ranked_results.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "sober/model/outputs/output_history.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/gaps.hpp"
#include "sober/outputs/pareto.hpp"
#include "sober/outputs/standings.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {
namespace {

// In standings. Results this far behind a front rank about as high as those on it, so that a model also keeps
// the near misses that it would otherwise make again.
constexpr double kNearMiss = 0.03;
constexpr Index kMostMeasuringResults = 1000;
// Spreading costs the product of the number of results and of picks.
constexpr Index kMostSpreadResults = 2000;
// Where two draws from the prior lie about 1 apart.
constexpr double kCrowded = 0.03;

}  // namespace

Matrix outputs_with_medians(const History& history) {
  Matrix outputs = history.outputs;
  for (Index k = 0; k < outputs.rows(); ++k) {
    const Vector known = entries(outputs.row(k).transpose(), results_with(history, k));
    if (known.size() == 0 && k >= history.aims->objective_count()) continue;
    outputs.row(k) =
        outputs.row(k).array().isNaN().select(known.size() > 0 ? quantile(known, 0.5) : 0, outputs.row(k));
  }
  return outputs;
}

Indices uncrowded_first(const Space& space, const Matrix& points, const Indices& ranked, Index wanted) {
  if (space.pool() || space.is_grid()) return ranked;
  const PointMetric metric(spanning_space(space, points), points);
  Indices apart;
  Indices later;
  for (const Index j : ranked) {
    const auto is_near = [&](Index other) {
      return metric.squared_distance(j, metric, other) < kCrowded * kCrowded;
    };
    (std::ssize(apart) >= wanted || std::ranges::any_of(apart, is_near) ? later : apart).push_back(j);
  }
  apart.insert(apart.end(), later.begin(), later.end());
  return apart;
}

RankedResults ranked_results(const Space& space, const History& history, Index most, Rng& rng) {
  const Aims& aims = *history.aims;
  const Index total = history.points.cols();
  const Matrix outputs = outputs_with_medians(history);
  Vector depths = violations(aims, outputs, typical_spreads(outputs));
  Indices feasible = sides_of(space, history.points).inside;
  std::erase_if(feasible, [&](Index j) { return depths[j] > 0; });

  Indices along;
  if (!feasible.empty()) {
    const Standings standings(aims, outputs, feasible, false);
    const Matrix all = standings.of(outputs);
    const Indices front = indices_at(feasible, nondominated(columns(all, feasible)));
    const Vector beyond = standings.ceilings().cwiseMin(all.rowwise().maxCoeff());
    along = indices_at(front,
                       widest_first(Gaps(columns(all, front), beyond), std::min(most, kMostSpreadResults)));
    const Indices measuring(along.begin(),
                            along.begin() + std::min(std::ssize(along), kMostMeasuringResults));
    depths -= Gaps(all, columns(all, measuring)).widths().cwiseMin(0);
    for (Index j = 0; j < total && aims.objective_count() > 1; ++j) depths[j] += kNearMiss * rng.uniform();
  }

  const std::array<Indices, 3> sources = {along, smallest(depths, most), rng.subset(total, total)};
  std::array<std::size_t, 3> next = {};
  std::vector<bool> is_taken(total, false);
  RankedResults ranked;
  for (std::size_t turn = 0; std::ssize(ranked.all) < total; ++turn) {
    // A front that has run out passes its turn to those near it.
    const std::size_t source = turn % 3 == 0 && next[0] == along.size() ? 1 : turn % 3;
    const Indices& list = sources.at(source);
    std::size_t& position = next.at(source);
    while (position < list.size() && is_taken[list[position]]) ++position;
    if (position == list.size()) continue;
    is_taken[list[position]] = true;
    ranked.all.push_back(list[position]);
    if (source < 2) ranked.best.push_back(list[position]);
  }
  return ranked;
}

}  // namespace sober
