#pragma once

// From 0.2.0. FittedModel replaces it.

#include "sober/selection/select_batch.hpp"

namespace sober {

struct Belief {
  const Posterior& posterior;
  double eta;
  const Ensemble* ensemble = nullptr;

  [[nodiscard]] const Surrogate& model() const;
};

Target first_target(const Belief& belief, const MethodOptions& options, const Rng& rng);

Selection select_batch(const Belief& belief, const Surrogate& integrand, const Target& target,
                       const Candidates& candidates, const MethodOptions& options, QuadratureStep step,
                       Index count, double share, Rng& rng);

}  // namespace sober
