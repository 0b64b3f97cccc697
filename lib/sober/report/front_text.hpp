#pragma once

#include <string>
#include <vector>

#include "sober/experiment/experiment.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

/// Such as "maximize yield, minimize cost; subject to impurity <= 0.5".
std::string aims_text(const Aims& aims);

/// For a run's summary: its front, or its best point where one is sought. The model's is shown if there is
/// one.
std::string run_front_text(const Problem& problem, const RunSummary& run);

/// The same for a file of results, with their rows; empty if none is done. `judged` is as from
/// Campaign::recommend_front. A large front is cut to some that are spread along it, unless it is wanted
/// `whole`.
std::string describe_front(const Table& table, const Results& results, const Problem& problem,
                           const Front& measured, const std::vector<FrontPoint>& judged, bool whole);

}  // namespace sober
