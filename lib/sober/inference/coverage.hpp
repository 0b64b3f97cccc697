#pragma once

#include <vector>

#include "sober/inference/cloud_shapes.hpp"
#include "sober/space/frame.hpp"

namespace sober {

/// How densely some results lie. A result's height, less the ln of that density, is the mass that it stands
/// for. That tells where a posterior lies when its heights do not, as in a funnel or a heavy tail.
class Coverage {
 public:
  /// `frame` roughly whitens the results' `units`.
  Coverage(const Frame& frame, const Matrix& units, const Vector& heights);

  /// The height at which a result would stand for as much mass as the weightiest of them do. It falls steeply
  /// beyond the results.
  [[nodiscard]] Vector full_heights(const Matrix& units) const;
  /// How far each lies above that. One beyond the results stands for little more room than they do.
  [[nodiscard]] Vector log_masses(const Matrix& units, const Vector& heights) const;
  /// How far each lies below it, or 0.
  [[nodiscard]] Vector shortfalls(const Matrix& units, const Vector& heights) const {
    return -log_masses(units, heights).cwiseMin(0);
  }
  /// The most by which one of the results exceeds its full height.
  [[nodiscard]] double excess() const { return excess_; }

 private:
  [[nodiscard]] Vector log_density(const Matrix& units) const;

  Frame frame_;
  std::vector<CloudShape> shapes_;
  double log_mass_ = 0;
  double excess_ = 0;
  double least_full_height_ = 0;
};

}  // namespace sober
