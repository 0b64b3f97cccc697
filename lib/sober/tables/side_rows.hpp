#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>

#include "sober/tables/record_reader.hpp"

namespace sober {

/// Rows that stand in a table without being data are told by the rows beside them, which this gives.
using CellLookup = std::function<std::string_view(std::size_t row, std::size_t column)>;

/// The column of a word such as "Total" or "Mean", if that is the record's first cell that is not empty.
std::optional<std::size_t> totals_label(const Record& record);

/// Whether all that follows the label is the sum or the mean of the `rows` above it.
bool sums_up_rows(const Record& record, std::size_t label, std::size_t rows, const CellLookup& cell);

/// Whether the first row has no number, and has units in two or more of the `wanted` columns, above numbers.
bool starts_with_units(std::size_t columns, const std::function<bool(std::size_t)>& wanted,
                       const CellLookup& cell);

}  // namespace sober
