#pragma once

#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// The candidate that each of a table's rows stands for: by its `row`, or where that is absent by its SMILES
/// or features. Where the pool has several such candidates, the table's rows take them in turn. Throws
/// InputError for a row that is not in the pool, or whose `row` and content disagree.
Indices match_pool_rows(const Table& table, const Pool& pool);

}  // namespace sober
