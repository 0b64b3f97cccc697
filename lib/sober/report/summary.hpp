#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/experiment/experiment.hpp"

namespace sober {

struct MeanAndError {
  double mean = 0;
  /// The sample deviation over √n; empty for one value.
  std::optional<double> standard_error;
};

/// Of at least one value.
MeanAndError mean_and_error(const std::vector<double>& values);

/// Label, seed, status, rounds and evaluations, then `findings`, then the overhead.
std::vector<std::string> summary_row(const RunSummary& run, const std::vector<std::string>& findings);

/// For people to read: a row for each run, each algorithm's mean over its finished seeds, and the best point.
std::string summary_text(const ExperimentConfig& config, const std::vector<RunSummary>& runs);

/// Such as "yield = 81.2 ± 0.7 (the noise is about 2.1)".
std::string recommendation_text(const Recommendation& recommendation, const Problem& problem);

/// That of the column which counts the entries of a trace.
std::string batches_heading(const ExperimentConfig& config);

}  // namespace sober
