#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/model/recommendation.hpp"

namespace sober {

/// A result that is far from what its neighbours predict (see screen_results).
struct Suspect {
  /// Its position in the history, and its point.
  Index result;
  Vector point;
  /// In the user's units and sign: what was measured, what the others predict, and the deviation of that.
  double value;
  double expected;
  double sd;
  /// Among several outputs, the position of the one that is suspect.
  Index output = 0;
};

/// What one model makes of measured results, before any method sees them.
struct Review {
  std::optional<Recommendation> recommended = {};
  std::vector<Suspect> suspects = {};
  /// The scores that a method should see; empty if they are the history's. A suspect has the score that the
  /// others predict. A result with a large error is drawn toward that, just so far that a model with one
  /// noise for all gets the mean that it would have from the errors themselves.
  Vector scores = {};
  /// Why there is no review, where there should have been one.
  std::string failure = {};
  /// Among several outputs, they take the place of `scores`.
  Matrix outputs = {};

  [[nodiscard]] bool changes_results() const { return scores.size() > 0 || outputs.size() > 0; }
};

/// It depends on the results alone. It is empty under Goal::evidence, and with under 10 results.
Review review_results(const Space& space, const History& history, Goal goal);

}  // namespace sober
