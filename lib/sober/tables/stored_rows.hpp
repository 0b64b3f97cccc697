#pragma once

#include "sober/tables/pool_rows.hpp"

namespace sober {

/// match_pool_table for a stored pool. It fetches every candidate that the table may mean, and matches among
/// those. If each row has its `row`, and its SMILES and id as the pool spells them, nothing else is read.
/// Otherwise the whole pool is, once.
PoolMatch match_stored_rows(const Table& table, const Pool& pool);

}  // namespace sober
