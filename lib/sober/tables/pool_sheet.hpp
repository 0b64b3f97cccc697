#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

/// Sheets that list every candidate of a pool, with a value beside those that have been run. The other rows
/// are untried, where in a file of results they would be pending. An output that every row has, such as a
/// listed price, does not show that a row was run, unless all outputs are such.
namespace sober {

using OutputColumns = std::vector<std::size_t>;

struct MeasuredRows {
  /// A table of results, whose rows keep their lines.
  Table table;
  /// The number of candidates that have no row in it.
  Index untried = 0;
};

/// Both of these take the table that the pool was read from.
Index count_untried_candidates(const Table& sheet, const OutputColumns& outputs, const Pool& pool);
MeasuredRows measured_rows_of_pool_file(const Table& sheet, const OutputColumns& outputs, const Pool& pool);

/// Of any other table. None unless it is such a sheet, and has untried rows.
std::optional<MeasuredRows> measured_rows_of_sheet(const Table& sheet, const OutputColumns& outputs,
                                                   const Pool& pool);

}  // namespace sober
