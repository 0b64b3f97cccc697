#pragma once

#include "sober/algorithms/sober/region.hpp"
#include "sober/model/fitted_model.hpp"

namespace sober {

/// A region's GP, on warped scores and conditioned on the pending points. It is fitted from the
/// hyperparameters that `request.state` holds for the region, if any. Throws NumericalError.
FittedModel fit_region(const Request& request, const Landscape& landscape, const Region& region,
                       const SoberOptions& options, Rng& rng);

}  // namespace sober
