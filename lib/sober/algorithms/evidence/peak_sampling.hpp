#pragma once

#include "sober/algorithms/evidence/sober_evidence.hpp"
#include "sober/inference/posterior_model.hpp"
#include "sober/selection/quadrature_step.hpp"

namespace sober {

/// One peak's part of a batch: the top of its model while that is unknown, and then a recombination of draws
/// that climb it, that mend its model, or both.
Selection sample_peak(const Request& request, const PosteriorModel& model, Index position, Index count,
                      const SoberEvidenceOptions& options, const SuccessModel& success, Rng& rng);

}  // namespace sober
