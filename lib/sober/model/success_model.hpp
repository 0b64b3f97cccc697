#pragma once

#include <optional>
#include <vector>

#include "sober/model/decision_tree.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// The probability that an evaluation succeeds, from a random forest on a bounded number of past ones. Trees
/// suit it: a failure is mostly a threshold on a few variables, and they find an edge at any scale. It is 1
/// everywhere, at no cost, until there are both successes and failures, and in a pool.
class SuccessModel {
 public:
  /// `space` must outlive it.
  SuccessModel(const Space& space, const MatrixView& succeeded, const MatrixView& failed, const Rng& rng);

  [[nodiscard]] Vector probability(const MatrixView& points) const;

  /// ln of the factor on π: a power of the probability, and −∞ where failure is clearly likelier than usual.
  /// A GP has no data where evaluations fail, so it expects the most there, by more than any finite factor
  /// offsets.
  [[nodiscard]] Vector log_factor(const MatrixView& points) const;

 private:
  [[nodiscard]] Matrix features(const MatrixView& points) const;

  const Space& space_;
  std::vector<std::optional<DecisionTree>> trees_;
  double least_probability_ = 0;
};

}  // namespace sober
