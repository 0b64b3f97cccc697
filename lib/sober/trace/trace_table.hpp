#pragma once

#include <filesystem>

#include "sober/problems/problem.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// Whether it ends in `.json`, or in `.json.old` as --fresh leaves it.
bool is_named_like_trace(const std::filesystem::path& file);

/// Every result of a trace, the given ones first, as a results table for a problem that may have changed
/// since. Its header is row 1. Throws InputError if the trace is damaged.
Table results_table_of_trace(const std::filesystem::path& file, const Problem& problem);

}  // namespace sober
