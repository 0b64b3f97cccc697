#pragma once

#include "sober/core/types.hpp"

namespace sober {

/// How far each of many standings lies ahead of a front: the most by which it could worsen in every row
/// before a point of the front would dominate it. It is negative behind the front. This is the maximin
/// improvement (Svenson and Santner, 2016); in one row it is the plain improvement.
class Gaps {
 public:
  /// Both have a column a point. The front may hold −∞.
  Gaps(const MatrixView& standings, const MatrixView& front);

  /// A further point joins the front.
  void close(const VectorView& point);
  /// One of the standings does.
  void close_at(Index position) { close(standings_.row(position).transpose()); }

  [[nodiscard]] const Vector& widths() const { return widths_; }

 private:
  /// points × rows
  Matrix standings_;
  Vector widths_;
  Vector scratch_;
};

/// Up to `count` distinct positions. Each has the widest gap once those before it have joined the front, so
/// they spread along it, and then come from behind it. A gap ahead is weighed by its factor, if any are
/// given.
Indices widest_first(Gaps gaps, Index count, const Vector& factors = {});

}  // namespace sober
