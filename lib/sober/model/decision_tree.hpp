#pragma once

#include <vector>

#include "sober/core/random.hpp"

namespace sober {

struct LabelledPoints {
  /// One column a point: `ordered` numbers, then levels, which are only ever compared for equality.
  Matrix features;
  Index ordered = 0;
  /// 1 or 0.
  Vector labels;
};

/// A classification tree, grown by Gini impurity, as one of a random forest (Breiman, 2001). It cuts along
/// one variable, or where a logistic regression does, so that a slanted or curved edge is no staircase.
class DecisionTree {
 public:
  /// Learns from the points at `members`, which must not be empty.
  DecisionTree(const LabelledPoints& data, const Indices& members, Rng& rng);

  /// The mean label in the point's leaf.
  [[nodiscard]] double predict(const double* features) const;

  struct Cut {
    /// −1 for a slanted cut, along direction · x + curvature · x²; the curvature may be empty.
    Index feature = -1;
    Vector direction = {};
    Vector curvature = {};
    /// Points go left if below it or, for a level, equal to it.
    double threshold = 0;
    bool is_level = false;
    /// The fall in impurity, in points.
    double gain = 0;

    [[nodiscard]] double coordinate(const double* features) const;
    [[nodiscard]] bool goes_left(const double* features) const;
  };

 private:
  struct Node {
    double mean = 0;
    Cut cut = {};
    /// 0 in a leaf.
    Index left = 0;
    Index right = 0;
  };

  Index grow(const LabelledPoints& data, const Indices& members, int depth, Rng& rng);

  std::vector<Node> nodes_;
};

}  // namespace sober
