#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

/// The next batch of the config's first algorithm and seed; a space-filling design if there are no rows. It
/// depends on the config and the results alone.
Batch suggest_batch(const ExperimentConfig& config, const Results& results);

/// Under Goal::evidence, what that algorithm makes of the results (see infer_evidence).
std::optional<Inference> infer_from_results(const ExperimentConfig& config, const Results& results);

/// Lines for the user: how many rows there are of each kind, and which is the best.
std::vector<std::string> describe_results(const Table& table, const Results& results, const Problem& problem);

}  // namespace sober
