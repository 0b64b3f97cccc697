#pragma once

// From 0.2.0. campaign_of_results replaces them.

#include "sober/config/experiment_config.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

Batch suggest_batch(const ExperimentConfig& config, const Results& results);
std::optional<Inference> infer_from_results(const ExperimentConfig& config, const Results& results);
std::vector<std::string> describe_results(const Table& table, const Results& results, const Problem& problem);

}  // namespace sober
