#pragma once

// The results that a run started from (docs/runs.md).

#include <memory>
#include <string>

#include "sober/tables/results_table.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {

/// Their key in RunDescription::inputs.
inline constexpr const char* kGivenInput = "--results";

/// The rows that may be the best: those that are done, and within today's ranges and rules.
Indices contending_rows(const Results& results);
/// Some of them, as a round would hold them.
Iteration round_of_results(const Results& results, const Indices& rows);

/// Of what they say, so that the same rows in another file or format are the same.
std::string given_digest(const RunDescription& run, const Space& space);

void write_given(const RunDescription& run, const Space& space, Json& head);
/// Null if there are none. Their points have no coordinates. Throws std::invalid_argument or a JSON error.
std::shared_ptr<const Results> read_given(const Json& head, const Aims* aims);

}  // namespace sober
