#pragma once

#include "sober/algorithms/sober/landscape.hpp"
#include "sober/model/success_model.hpp"

namespace sober {

/// What the results alone do not say about where to measure: places that fail, and places for which a pending
/// point already stands. Conditioning a GP on pending points is not enough, as it draws π in toward them.
class Avoidance {
 public:
  Avoidance(const Request& request, const Landscape& landscape, const Rng& rng);

  /// ln of its factor on π; −∞ rules a point out.
  [[nodiscard]] Vector log_factor(const MatrixView& points) const;
  /// The part of that for failures alone.
  [[nodiscard]] Vector log_success(const MatrixView& points) const { return success_.log_factor(points); }
  /// Those of the points that are not ruled out.
  [[nodiscard]] Matrix allowed(const MatrixView& points) const;

 private:
  const Space& space_;
  SuccessModel success_;
  PointMetric pending_;
  /// Squared, from each pending point to the nearest other point, done or pending.
  Vector gaps_;
};

}  // namespace sober
