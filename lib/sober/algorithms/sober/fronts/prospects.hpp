#pragma once

#include <functional>

#include "sober/model/outputs/outlook.hpp"

namespace sober {

/// Candidates, with what the models expect of each.
struct Prospects {
  Matrix points;
  /// standings × points: with every objective a little better than expected.
  Matrix hopes;
  /// ln of the probability of meeting every outcome constraint.
  Vector log_feasible;
  /// ln of the other factors on π that are not the objectives': the prior, and the chance of success.
  Vector log_factors;
  /// ln of the probability of improving the front, roughly.
  Vector log_improving;

  [[nodiscard]] Index size() const { return points.cols(); }
  [[nodiscard]] Vector log_target() const { return log_feasible + log_factors + log_improving; }
  [[nodiscard]] Prospects subset(const Indices& positions) const;
  void append(const Prospects& more);
};

/// One search for points that beat a bar.
struct Quest {
  const OutputModels& models;
  const Bar& bar;
  /// See Prospects::log_factors; −∞ rules a point out.
  std::function<Vector(const Matrix&)> log_factor;
  /// The expected standings of the points that are already on their way, and likely to be feasible.
  Matrix awaited;

  /// Of those that are not ruled out.
  [[nodiscard]] Prospects assess(const Matrix& points) const;
  void await(const Matrix& points);
  /// The positions of the `count` that would do most for the front together. Those that are unlikely to be
  /// feasible come last, the likeliest first.
  [[nodiscard]] Indices most_promising(const Prospects& prospects, Index count) const;
};

}  // namespace sober
