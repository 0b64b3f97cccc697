#pragma once

#include <memory>
#include <vector>

#include "sober/algorithms/algorithm.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {

class Avoidance;

/// The results so far, arranged for choosing regions.
struct Landscape {
  explicit Landscape(const Request& request);

  /// The gain in the best score over the last `count` results.
  [[nodiscard]] double recent_gain(Index count) const;

  const Space& space;
  const Matrix& points;
  /// Tamed (see gp/warp.hpp).
  Vector scores;
  PointMetric metric;
  Index best = 0;
  /// The best result of each small cell, best first. A converged cluster counts once here, so that it does
  /// not crowd out the rest of the space.
  Indices distinct;
  std::shared_ptr<const Avoidance> avoidance;
};

}  // namespace sober
