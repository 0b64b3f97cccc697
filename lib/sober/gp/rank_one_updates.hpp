#pragma once

#include <functional>

#include "sober/core/types.hpp"

namespace sober {

/// The variances of a set of candidates as some of them are measured in turn, by rank-one updates.
class RankOneUpdates {
 public:
  /// Room is made for `most` measurements, each of variance `noise`, which is above 0.
  RankOneUpdates(Matrix covariance, double noise, Index most);

  /// Returns how far each candidate's mean moves for each deviation that the measurement is above its mean.
  Vector measure(Index candidate);
  [[nodiscard]] const Vector& variance() const { return variance_; }

 private:
  Matrix covariance_;
  double noise_;
  Vector variance_;
  Matrix loadings_;
  Index count_ = 0;
};

/// `count` distinct positions out of `size`, or all. Each is the best by `values`, and is passed to `take`.
Indices pick_in_turn(Index size, Index count, const std::function<Vector()>& values,
                     const std::function<void(Index)>& take);

}  // namespace sober
