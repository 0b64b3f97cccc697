#include "sober/tables/pool_sheet.hpp"

#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "sober/tables/csv_writer.hpp"
#include "sober/tables/pool_rows.hpp"
#include "sober/tables/pool_table.hpp"

namespace sober {
namespace {

Index count_other_candidates(const Indices& positions, const Pool& pool) {
  std::vector<bool> is_named(pool.size());
  for (const Index position : positions) {
    if (position >= 0 && position < pool.size()) is_named[position] = true;
  }
  return std::count(is_named.begin(), is_named.end(), false);
}

std::vector<bool> untried_rows(const Table& sheet, const OutputColumns& outputs) {
  std::vector<bool> is_untried;
  for (const std::size_t column : outputs) {
    std::vector<bool> lacks(sheet.rows());
    for (std::size_t row = 0; row < sheet.rows(); ++row)
      lacks[row] = is_untried_cell(sheet.text(row, column));
    if (std::count(lacks.begin(), lacks.end(), true) == 0) continue;
    is_untried.resize(sheet.rows(), true);
    for (std::size_t row = 0; row < sheet.rows(); ++row) is_untried[row] = is_untried[row] && lacks[row];
  }
  is_untried.resize(sheet.rows(), false);
  return is_untried;
}

/// `positions` has the candidate of each row. With `renumber`, the rows get their numbers in place of any own
/// column `row`, and those that the pool left out are dropped.
MeasuredRows keep_measured_rows(const Table& sheet, const OutputColumns& outputs, const Pool& pool,
                                Indices positions, bool renumber) {
  const std::string row_name = pool.column_names()[0];
  std::vector<std::size_t> kept_columns;
  TableOptions options{.delimiter = sheet.delimiter() == ' ' ? '\t' : sheet.delimiter()};
  if (renumber) options.expected_columns.push_back(row_name);
  for (std::size_t column = 0; column < sheet.columns(); ++column) {
    if (renumber && column_key(sheet.names()[column]) == row_name) continue;
    kept_columns.push_back(column);
    options.expected_columns.push_back(sheet.names()[column]);
  }
  std::ostringstream text;
  CsvWriter writer(text, CsvAudience::spreadsheet, options.delimiter.value_or(','));
  writer.texts(options.expected_columns).end_row();
  const std::vector<bool> is_untried = untried_rows(sheet, outputs);
  std::size_t next_line = 2;
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (is_untried[row] || (renumber && positions[row] < 0)) {
      positions[row] = -1;
      continue;
    }
    for (; next_line < sheet.line(row); ++next_line) writer.end_row();
    if (renumber) writer.number(static_cast<double>(row + 1));
    for (const std::size_t column : kept_columns) {
      writer.text(sheet.shown_text(row, column));
      next_line += static_cast<std::size_t>(std::ranges::count(sheet.shown_text(row, column), '\n'));
    }
    writer.end_row();
    ++next_line;
  }
  return {Table(text.str(), sheet.source(), options), count_other_candidates(positions, pool)};
}

/// −1 for a row that was left out.
Indices candidates_of_own_rows(const Table& sheet, const Pool& pool) {
  Indices positions(sheet.rows());
  for (std::size_t row = 0; row < sheet.rows(); ++row)
    positions[row] = pool.position_of_row(static_cast<double>(row + 1)).value_or(-1);
  return positions;
}

}  // namespace

Index count_untried_candidates(const Table& sheet, const OutputColumns& outputs, const Pool& pool) {
  Indices positions = candidates_of_own_rows(sheet, pool);
  const std::vector<bool> is_untried = untried_rows(sheet, outputs);
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (is_untried[row]) positions[row] = -1;
  }
  return count_other_candidates(positions, pool);
}

MeasuredRows measured_rows_of_pool_file(const Table& sheet, const OutputColumns& outputs, const Pool& pool) {
  return keep_measured_rows(sheet, outputs, pool, candidates_of_own_rows(sheet, pool), true);
}

std::optional<MeasuredRows> measured_rows_of_sheet(const Table& sheet, const OutputColumns& outputs,
                                                   const Pool& pool) {
  if (static_cast<Index>(sheet.rows()) < pool.size()) return std::nullopt;
  const Indices positions = match_pool_table(sheet, pool).positions;
  if (count_other_candidates(positions, pool) > 0) return std::nullopt;
  // Batches that were appended until the pool ran out list every candidate too, but by `row` and in no order.
  if (sheet.find_column(pool.column_names()[0]) && !std::ranges::is_sorted(positions)) return std::nullopt;
  MeasuredRows measured = keep_measured_rows(sheet, outputs, pool, positions, false);
  if (measured.table.rows() == sheet.rows()) return std::nullopt;
  return measured;
}

}  // namespace sober
