#include "sober/algorithms/sober/landscape.hpp"

#include <cmath>
#include <unordered_set>

#include "sober/algorithms/sober/avoidance.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/subsample.hpp"
#include "sober/gp/warp.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// In unit coordinates. Results closer than this tell the global model no more than one of them does.
constexpr double kDistinctCellWidth = 0.02;
// Of a round's results, about so many land at the top of a peak that the round before had reached.
constexpr double kShareAtTop = 0.1;
// Of the range of the scores. No measurement resolves less.
constexpr double kResolvedSpread = 1e-5;

}  // namespace

SplitResults::SplitResults(const Request& request) {
  const Matrix& points = request.history.points;
  const Vector scores = tame(request.history.scores);
  const Sides sides = sides_of(request.space, points);
  inside = columns(points, sides.inside);
  inside_scores = entries(scores, sides.inside);
  outside = columns(points, sides.outside);
  outside_scores = entries(scores, sides.outside);
  if (inside.cols() > 0) return;
  inside_are_measured = false;
  Rng rng(points.cols());
  inside = side_by_side(legal_stand_ins(request.space, columns(points, largest(scores, 1))),
                        request.space.sample_prior(1, rng));
  inside_scores = Vector::Zero(inside.cols());
}

Landscape::Landscape(const Request& request)
    : space(request.space),
      split(std::make_shared<const SplitResults>(request)),
      points(split->inside),
      scores(split->inside_scores),
      metric(space, points),
      is_chronological(request.history.is_chronological) {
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
  if (count >= scores.size()) return kInfinity;
  if (is_chronological) return scores[best] - scores.head(scores.size() - count).maxCoeff();
  const double spread = scores[best] - scores[largest(scores, 1 + part_of(count, kShareAtTop)).back()];
  return spread > kResolvedSpread ? spread : 0;
}

}  // namespace sober
