#pragma once

#include <functional>
#include <vector>

#include "sober/space/frame.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// Of each of the points `a`, a row, from each of the points `b`.
using SquaredDistances = std::function<Matrix(const MatrixView& a, const MatrixView& b)>;

/// Points as vectors whose Euclidean distances mean something.
struct Encoding {
  /// features × points
  std::function<Matrix(const MatrixView& points)> features;
  /// For each feature, which length scale it shares; they are numbered from 0 without gaps.
  Indices groups;
  /// The groups that stand for binary and categorical variables.
  Indices unordered_groups = {};
  /// Directions that are known only by the distances in them, such as molecules. Each is a group, after those
  /// of the features.
  std::vector<SquaredDistances> distances = {};

  [[nodiscard]] Index group_count() const;
};

/// Ordered variables in the frame's coordinates, then binary and one-hot categorical ones, where two
/// different levels lie 1 apart. One group for each variable that is not fixed. The categories' descriptors
/// come last, in groups of their own, so that a model can do without them. `space` must outlive the encoding.
Encoding encode(const Space& space, const Frame& frame);
Encoding encode(const Space& space);

}  // namespace sober
