#pragma once

#include <string>
#include <vector>

#include "sober/experiment/experiment.hpp"

namespace sober {

/// "ln evidence -49.511 ± 0.012", and whether that has not settled.
std::string evidence_text(const Estimate& estimate);
/// A row for each variable, then the modes and any doubt.
std::string posterior_text(const Estimate& estimate, const Problem& problem);
/// For people to read: a row for each run, and the posterior of the one with the least uncertainty.
std::string evidence_summary_text(const ExperimentConfig& config, const std::vector<RunSummary>& runs);

}  // namespace sober
