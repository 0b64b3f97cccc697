#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

namespace sober {

struct PoolMatch {
  /// For each of the table's rows, its candidate, or a position past them in `wider_pool`, or else −1.
  Indices positions = {};
  /// Why the first row with −1 has it, as a whole message.
  std::string fault = {};
  /// On whatever was not matched to the letter.
  std::vector<std::string> notices = {};
  /// The name of the table's column that holds the pool's ids, if one does.
  std::string id_column = {};
  /// Whether the table has a column for the SMILES, or for each feature.
  bool has_content = false;
  /// Only if a row lies outside the pool.
  std::optional<Pool> wider_pool = {};
};

/// Whether a table without a header has a point's columns, in their order.
bool is_matched_by_place(const Table& table, const Pool& pool);

/// Finds each of a table's rows by its `row`, else its id, else its structure or features. Those of them that
/// it gives must agree. Throws InputError if the table has no column to go by.
PoolMatch match_pool_table(const Table& table, const Pool& pool);

/// The same, where each row must be a candidate. Throws InputError for one that is not.
Indices match_pool_rows(const Table& table, const Pool& pool);

}  // namespace sober
