#pragma once

#include <vector>

#include "sober/inference/peaks.hpp"

namespace sober {

/// A change of labels that may leave a likelihood as it is. It is its own inverse.
struct Exchange {
  /// For each variable, the one whose value it takes, and the sign.
  Indices sources;
  Vector signs;

  [[nodiscard]] Vector operator()(const VectorView& point) const;
};

/// The likeliest first, and at most 120: swaps of variables with the same bounds, singly or in runs, and
/// changes of sign where the bounds are opposite.
std::vector<Exchange> plausible_exchanges(const Space& space);

/// Untried points where the peaks may have images, which no climb need ever reach: one for each exchange that
/// has not been tested, and enough to resolve each image under one that has passed. `tried` may hold more
/// than the survey. An image within so many `radii` of a resolved peak is taken to be known.
Matrix untried_images(const Survey& survey, const std::vector<Peak>& peaks, const Matrix& tried,
                      double radii);

}  // namespace sober
