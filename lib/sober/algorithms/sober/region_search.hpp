#pragma once

#include "sober/algorithms/sober/region.hpp"
#include "sober/selection/quadrature_step.hpp"

namespace sober {

struct RegionBatch {
  /// Maximisers come first, and have no weight.
  Selection selection;
  Vector hyperparameters = {};
  double fit_seconds = 0;
  double sampling_seconds = 0;
};

/// One round of SOBER within a region: fit, sample π, select. Throws NumericalError.
RegionBatch search_region(const Request& request, const Landscape& landscape, const Region& region,
                          const SoberOptions& options, const PointSet& excluded, Rng& rng);

}  // namespace sober
