#pragma once

#include "sober/algorithms/sober/region.hpp"
#include "sober/gp/posterior.hpp"

namespace sober {

/// A region's GP, on warped scores and conditioned on the pending points.
struct RegionModel {
  Posterior posterior;
  Vector hyperparameters;
  /// The largest posterior mean at a result.
  double eta;
  /// Null unless the hyperparameters are distilled.
  std::shared_ptr<const Ensemble> ensemble = {};
};

/// Fits from the hyperparameters that `request.state` holds for the region, if any. Throws NumericalError.
RegionModel fit_region(const Request& request, const Landscape& landscape, const Region& region,
                       const SoberOptions& options, Rng& rng);

std::shared_ptr<const KernelFamily> kernel_family(const SoberOptions& options, const Encoding& encoding);

}  // namespace sober
