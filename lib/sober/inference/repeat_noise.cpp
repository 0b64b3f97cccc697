#include "sober/inference/repeat_noise.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"

namespace sober {
namespace {

// A repeat moves this share of the way to another result, which keeps it within linear constraints. It is
// then a new point, and so gets new noise from a simulator that is seeded by the point.
constexpr double kRepeatStep = 1e-7;
// In the results' own range, for each variable.
constexpr double kRepeatTolerance = 10 * kRepeatStep;
// Noise below this deviation moves no evidence by as much as the least deviation that is reported.
constexpr double kNoticeableNoise = 0.02;
constexpr Index kLeastRepeats = 8;

}  // namespace

RepeatNoise::RepeatNoise(const Space& space, const Matrix& points, const Vector& values,
                         const Indices& among) {
  if (among.empty()) return;
  Matrix units = space.to_unit(columns(points, among));
  const Vector lowest = units.rowwise().minCoeff();
  const Vector ranges = (units.rowwise().maxCoeff() - lowest).cwiseMax(1e-300);
  units = (units.colwise() - lowest).array().colwise() / ranges.array();
  // Repeats are neighbours along any one direction, and a random one has few other ties.
  const Vector along = transposed_times(units, Rng(0).normal(units.rows(), 1));
  const Indices order = smallest(along, along.size());
  double squares = 0;
  for (std::size_t k = 1; k < order.size(); ++k) {
    if ((units.col(order[k]) - units.col(order[k - 1])).cwiseAbs().maxCoeff() > kRepeatTolerance) continue;
    squares += 0.5 * squared(values[among[order[k]]] - values[among[order[k - 1]]]);
    ++repeats;
  }
  if (repeats > 0) variance = squares / static_cast<double>(repeats);
}

bool RepeatNoise::is_noticeable() const {
  return variance > squared(kNoticeableNoise);
}

double RepeatNoise::plausible_variance() const {
  // Two standard errors above the estimate.
  return repeats < kLeastRepeats ? 0 : variance * (1 + 2 * std::sqrt(2 / static_cast<double>(repeats)));
}

Matrix repeats_of(const Space& space, const Matrix& points, const Indices& among, Index count, Rng& rng) {
  Matrix repeats(space.dimension(), 0);
  for (const Index k : rng.subset(std::ssize(among), std::min(count, std::ssize(among)))) {
    Vector point = points.col(among[k]);
    const Vector step =
        kRepeatStep * rng.uniform(0.5, 1) * (points.col(among[rng.below(std::ssize(among))]) - point);
    for (const Index position : space.ordered()) {
      if (!space.variable(position).is_discrete()) point[position] += step[position];
    }
    if (point != points.col(among[k]) && !space.violation(point)) repeats = side_by_side(repeats, point);
  }
  return repeats;
}

}  // namespace sober
