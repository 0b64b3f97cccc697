#pragma once

#include <string>

#include "sober/algorithms/algorithm.hpp"
#include "sober/selection/quadrature_step.hpp"

namespace sober {

/// Adds the selection's time to the batch's phases.
void add_phase_seconds(const Selection& selection, Batch& batch);

/// Its effective size, and any worst-case errors and size of ensemble, each named after `prefix`.
void add_diagnostics(const Selection& selection, Batch& batch, const std::string& prefix = {});

}  // namespace sober
