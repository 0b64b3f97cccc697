#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/space/pool.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// What is left of an id that has been printed, typed again or saved by a spreadsheet, which makes 7 of 007.
std::string loose_id(std::string_view id);

/// Whether a column's name is such as `id`, `Compound ID`, `catalog_no` or `name`.
bool is_id_name(std::string_view name);

/// The one of these columns whose name most plainly says that it holds identifiers, if any does.
std::optional<std::size_t> evident_id_column(const Table& table, const std::vector<std::size_t>& columns);

/// The column of a pool's ids: that named `id`, or an evident one if that is empty. Without a header it is
/// the first that is `unused`.
std::optional<std::size_t> pool_id_column(const Table& table, const std::string& id,
                                          const std::vector<std::size_t>& unused);

/// For each of the table's rows, the candidates that have its id, merged rows included. Where none has it to
/// the letter, letter case and a number's spelling do not count.
std::vector<Indices> find_pool_ids(const Table& table, std::size_t column, const Pool& pool);

}  // namespace sober
