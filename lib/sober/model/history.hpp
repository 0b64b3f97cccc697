#pragma once

#include <algorithm>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/core/types.hpp"

namespace sober {

class Aims;

/// All that an algorithm may know of the objective. Points are columns, oldest first.
struct History {
  explicit History(Index dimension) : points(dimension, 0), failed(dimension, 0), pending(dimension, 0) {}

  Matrix points;
  /// One for each of `points`; larger is better (see to_score). Finite, or −∞ under Goal::evidence.
  Vector scores;
  /// One for each of `points`, or empty: ln of the distance between the simulation and the data.
  Vector discrepancies;
  Matrix failed;
  Matrix pending;
  /// One for each of `points`, or empty: the standard error that came with the result; NaN where none did.
  Vector errors;
  /// Whether the results really are oldest first, so that a method may judge its recent progress.
  bool is_chronological = true;
  /// Null with one plain objective. Otherwise the results are `outputs`, and every score is 0.
  std::shared_ptr<const Aims> aims;
  /// A column for each of `points`, in the user's units and sign; NaN for an output that it lacks.
  Matrix outputs;
  /// `errors` for each output, or empty.
  Matrix output_errors;

  /// The done, failed and pending points, in that order.
  [[nodiscard]] Matrix tried_points() const { return side_by_side(side_by_side(points, failed), pending); }

  /// Conditioning on pending points costs the cube of their number, so models take only the latest.
  [[nodiscard]] Matrix latest_pending(Index most) const {
    return pending.rightCols(std::min(pending.cols(), most));
  }
};

/// What an algorithm carries from one round to the next: a few finite numbers, which the trace stores.
/// Every algorithm also works from an empty state.
using State = std::map<std::string, std::vector<double>>;

/// Empty if the state has no such entry.
inline Vector stored_numbers(const State& state, const std::string& name) {
  const auto found = state.find(name);
  return found == state.end() ? Vector() : from_list(found->second);
}

}  // namespace sober
