#pragma once

// What a command's standard output means (docs/simulator.md).

#include <cstddef>
#include <map>

#include "sober/evaluation/evaluator.hpp"
#include "sober/evaluation/process.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

inline constexpr std::size_t kKeptPointBytes = std::size_t{1} << 16;
inline constexpr std::size_t kKeptBatchBytes = std::size_t{1} << 28;

/// Of a `point` command: a number, or a JSON object of the outputs.
Outcome last_line_outcome(const StreamTail& output, const Problem& problem);

/// Of a `batch` command, by id. Throws InputError if the output is not a table with the columns.
std::map<double, Outcome> batch_table_outcomes(const StreamTail& output, const Problem& problem);

}  // namespace sober
