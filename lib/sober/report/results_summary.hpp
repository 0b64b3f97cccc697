#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/model/review.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

/// Lines for the user: how many rows there are of each kind, which is the best, and which is recommended.
/// With aims it only counts them: see describe_front.
std::vector<std::string> describe_results(const Table& table, const Results& results, const Problem& problem,
                                          const std::optional<Recommendation>& recommended);

/// A warning for each, which names its row.
std::vector<std::string> describe_suspects(const Table& table, const Results& results, const Problem& problem,
                                           const std::vector<Suspect>& suspects);

}  // namespace sober
