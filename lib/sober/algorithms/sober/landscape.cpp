#include "sober/algorithms/sober/landscape.hpp"

#include <cmath>
#include <unordered_set>

#include "sober/algorithms/sober/avoidance.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/warp.hpp"

namespace sober {
namespace {

// In unit coordinates. Results closer than this tell the global model no more than one of them does.
constexpr double kDistinctCellWidth = 0.02;

}  // namespace

Landscape::Landscape(const Request& request)
    : space(request.space),
      points(request.history.points),
      scores(tame(request.history.scores)),
      metric(space, points) {
  const Indices order = largest(scores, scores.size());
  best = order.front();
  avoidance = std::make_shared<Avoidance>(request, *this, Rng(points.cols()));
  std::unordered_set<std::uint64_t> cells;
  cells.reserve(order.size());
  for (const Index point : order) {
    if (cells.insert(metric.cell(point, kDistinctCellWidth)).second) distinct.push_back(point);
  }
}

double Landscape::recent_gain(Index count) const {
  return count >= scores.size() ? kInfinity : scores[best] - scores.head(scores.size() - count).maxCoeff();
}

}  // namespace sober
