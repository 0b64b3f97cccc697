#pragma once

#include <cstdint>
#include <vector>

#include "sober/space/space.hpp"

namespace sober {

/// Points prepared for quick distances. A distance of 1 is about that between two draws from the prior.
/// Ordered variables count by Euclidean distance in unit coordinates, and unordered ones by how many differ.
class PointMetric {
 public:
  PointMetric(const Space& space, const MatrixView& points);

  [[nodiscard]] double squared_distance(Index point, const PointMetric& others, Index other) const;
  /// From each of these points to one of `others`.
  [[nodiscard]] Vector distances_to(const PointMetric& others, Index other) const;
  /// The number of unordered variables that differ.
  [[nodiscard]] int changes(Index point, const PointMetric& others, Index other) const;

  /// ordered variables × points
  [[nodiscard]] const Matrix& units() const { return units_; }
  /// The distance made by a move of length 1 in unit coordinates, and by one change.
  [[nodiscard]] double unit_length() const { return unit_length_; }
  [[nodiscard]] double change_length() const { return change_length_; }
  /// A key shared by the points of one cell of a grid with this width in unit coordinates.
  [[nodiscard]] std::uint64_t cell(Index point, double width) const;

 private:
  Matrix units_;
  // A field for each unordered variable, so that a word compares several: a byte, or wider if one needs it.
  unsigned field_bits_;
  std::uint64_t field_ones_;
  Index words_;
  std::vector<std::uint64_t> levels_;
  double unit_length_ = 0;
  double change_length_ = 0;
};

}  // namespace sober
