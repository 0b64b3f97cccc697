#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/model/review.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

/// Lines for the user: how many rows there are of each kind, which is the best, and which is recommended.
std::vector<std::string> describe_results(const Table& table, const Results& results, const Problem& problem,
                                          const std::optional<Recommendation>& recommended);

/// A warning for each, which names its row.
std::vector<std::string> describe_suspects(const Table& table, const Results& results, const Problem& problem,
                                           const std::vector<Suspect>& suspects);

}  // namespace sober
