#pragma once

#include <memory>
#include <vector>

#include "sober/algorithms/algorithm.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {

class Avoidance;

/// The results on either side of the search's space, with their scores tamed together.
struct SplitResults {
  explicit SplitResults(const Request& request);

  Matrix inside;
  Vector inside_scores;
  Matrix outside;
  Vector outside_scores;
  /// With no result inside, legal points near the best outside stand in for them, to start a search from.
  bool inside_are_measured = true;
};

/// The legal results so far, arranged for choosing regions. Only the global region's model sees the others.
struct Landscape {
  explicit Landscape(const Request& request);

  /// The gain in the best score over the last `count` results. If their order is not known, it is the spread
  /// of the best few, which is small once a peak has been climbed.
  [[nodiscard]] double recent_gain(Index count) const;

  const Space& space;
  std::shared_ptr<const SplitResults> split;
  const Matrix& points;
  /// Tamed (see gp/warp.hpp).
  Vector scores;
  PointMetric metric;
  Index best = 0;
  /// The best result of each small cell, best first. A converged cluster counts once here, so that it does
  /// not crowd out the rest of the space.
  Indices distinct;
  std::shared_ptr<const Avoidance> avoidance;
  bool is_chronological;
};

}  // namespace sober
