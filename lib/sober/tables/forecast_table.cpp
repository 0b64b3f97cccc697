#include "sober/tables/forecast_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/tables/pool_rows.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {
namespace {

std::string more_rows_text(std::size_t count) {
  return count > 1 ? fmt::format(" The same goes for {} more {}.", count - 1, count > 2 ? "rows" : "row")
                   : "";
}

ForecastPoints pool_points_to_forecast(const Table& table, const Pool& pool) {
  PoolMatch match = match_pool_table(table, pool);
  if (!match.fault.empty()) throw InputError(match.fault);
  ForecastPoints read{.points = pool_points(match.positions), .warnings = std::move(match.notices)};
  if (!match.wider_pool) return read;
  read.wider_space = Space::of_pool(std::make_shared<const Pool>(std::move(*match.wider_pool)));
  // A misspelt category looks just the same.
  const auto is_outside = [&](Index position) { return position >= pool.size(); };
  read.warnings.push_back(
      fmt::format("{}: it is outside the pool, and is predicted all the same.{}",
                  table.place(std::ranges::find_if(match.positions, is_outside) - match.positions.begin()),
                  more_rows_text(std::ranges::count_if(match.positions, is_outside))));
  return read;
}

ForecastPoints space_points_to_forecast(const Table& table, const Space& space) {
  ForecastPoints read{read_points(table, space)};
  const Indices outside = sides_of(space, read.points).outside;
  if (outside.empty()) return read;
  read.warnings.push_back(fmt::format(
      "{}: {}. It could not be suggested, and is predicted all the same.{}", table.place(outside[0]),
      violation_beyond_rounding(space, read.points.col(outside[0])).value_or(""),
      more_rows_text(outside.size())));
  return read;
}

/// Those of ids and of categories.
std::vector<std::size_t> columns_of_labels(const std::vector<std::string>& header, const Space& space) {
  const Pool* pool = space.pool().get();
  std::vector<std::string> keys;
  if (pool != nullptr) keys.push_back(column_key(pool->names().id_column));
  for (const Variable& variable : (pool && pool->features() ? pool->features()->space : space).variables()) {
    const auto is_word = [](const Category& category) { return !category.number; };
    if (std::ranges::any_of(variable.categories, is_word)) keys.push_back(column_key(variable.name));
  }
  std::vector<std::size_t> labels;
  for (std::size_t column = 0; column < header.size(); ++column) {
    if (std::ranges::count(keys, column_key(header[column])) > 0) labels.push_back(column);
  }
  return labels;
}

/// It may be an earlier forecast, or the user's own mean of replicates.
void make_way_for(const std::string& name, std::vector<std::string>& header, const Table& table,
                  std::vector<std::string>& notices) {
  for (std::string& own : header) {
    if (column_key(own) != column_key(name)) continue;
    std::string other = own + "_old";
    while (std::ranges::count(header, column_key(other), column_key) > 0) other += "_old";
    notices.push_back(fmt::format("{}: its column {} is kept as {}.", table.source(), quoted_excerpt(own),
                                  quoted_excerpt(other)));
    own = other;
  }
}

}  // namespace

ForecastPoints read_forecast_points(const Table& table, const Space& space) {
  ForecastPoints read =
      space.pool() ? pool_points_to_forecast(table, *space.pool()) : space_points_to_forecast(table, space);
  if (table.rows() == 0) throw InputError(table.source() + ": it has no points to predict");
  read.rows = first_indices(read.points.cols());
  read.warnings.insert(read.warnings.begin(), table.notices().begin(), table.notices().end());
  return read;
}

ForecastPoints candidates_to_forecast(const Table& table, const Pool& pool) {
  Indices positions;
  Indices kept;
  for (Index row = 0; row < static_cast<Index>(table.rows()); ++row) {
    const std::optional<Index> position = pool.position_of_row(static_cast<double>(row + 1));
    if (!position) continue;
    positions.push_back(*position);
    kept.push_back(row);
  }
  return {pool_points(positions), kept};
}

WrittenTable with_forecast(const Table& table, const Problem& problem, const ForecastPoints& read,
                           const std::vector<Forecast>& forecasts, std::vector<std::string>& notices) {
  std::vector<std::string> header = table.has_header() ? table.names() : result_columns(problem);
  header.resize(table.columns());
  WrittenTable written = copy_of_table(table, columns_of_labels(header, problem.space));
  written.header = std::move(header);
  for (WrittenColumn& column : forecast_columns(problem, forecasts)) {
    make_way_for(column.name, written.header, table, notices);
    written.header.push_back(column.name);
    for (std::vector<WrittenCell>& cells : written.rows) cells.emplace_back();
    for (std::size_t j = 0; j < read.rows.size(); ++j)
      written.rows[read.rows[j]].back() = std::move(column.cells[j]);
  }
  return written;
}

}  // namespace sober
