#pragma once

#include <utility>

#include "sober/space/space.hpp"

namespace sober {

/// Local coordinates z for a space's ordered variables: unit coordinates = centre + axes · z.
class Frame {
 public:
  /// z is the unit coordinates, centred.
  static Frame whole(const Space& space);
  static Frame aligned(Vector centre, const Vector& widths);
  /// Whitens `covariance`. Integer variables are scaled but not rotated, and are never narrower than a step,
  /// so that a draw can reach the next value.
  static Frame ellipsoid(const Space& space, Vector centre, Matrix covariance);

  [[nodiscard]] Index size() const { return centre_.size(); }
  [[nodiscard]] const Vector& centre() const { return centre_; }
  [[nodiscard]] const Matrix& axes() const { return axes_; }
  /// ln |det axes|
  [[nodiscard]] double log_volume() const { return log_volume_; }

  [[nodiscard]] Frame scaled(double factor) const;
  [[nodiscard]] Frame moved_to(Vector centre) const;

  /// Both take and give one row for each ordered variable.
  [[nodiscard]] Matrix to_local(Matrix units) const;
  [[nodiscard]] Matrix to_units(const MatrixView& local) const;

 private:
  Frame() = default;

  Vector centre_;
  Matrix axes_;
  Matrix inverse_;
  double log_volume_ = 0;
  bool rotated_ = false;
};

/// The unit coordinates of the ordered variables alone.
Matrix ordered_units(const Space& space, const MatrixView& points);
/// The nearest legal points to `points` with their ordered variables moved to `units`.
Matrix with_ordered_units(const Space& space, Matrix points, const MatrixView& units);
/// The width in unit coordinates of the cell around an integer's value; 0 for a continuous variable.
double cell_width(const Variable& variable, double value);
/// The least and the most unit coordinate of an ordered variable, with the whole cells of an integer's
/// bounds.
std::pair<double, double> unit_bounds(const Variable& variable);

}  // namespace sober
