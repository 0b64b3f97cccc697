#include "sober/tables/workbook/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "sober/core/error.hpp"

namespace sober {

Sheet::Sheet(std::string source) : source_(std::move(source)) {}

void Sheet::add(CellPlace place, std::string_view text, CellKind kind, bool is_hidden) {
  if (rows_.empty() || rows_.back().number < place.row) rows_.push_back({place.row, is_hidden});
  Row& row = rows_.back();
  if (row.number != place.row || row.cells.size() >= place.column) {
    throw InputError(
        fmt::format("{}, row {}: the workbook is damaged: its cells are out of order", source_, place.row));
  }
  put(row, place.column,
      {static_cast<std::uint32_t>(characters_.size()), static_cast<std::uint32_t>(text.size()), kind});
  characters_ += text;
  first_column_ = std::min(first_column_, place.column);
  last_column_ = std::max(last_column_, place.column);
}

void Sheet::merge(CellPlace first, CellPlace last) {
  auto row = row_from(first.row);
  if (row == rows_.end() || row->number != first.row || row->cells.size() < first.column) return;
  const Cell value = row->cells[first.column - 1];
  if (value.size == 0) return;
  for (; row != rows_.end() && row->number <= last.row; ++row) {
    row->is_merged = row->is_merged || row->number > first.row;
    put(*row, first.column, value);
    for (std::size_t column = first.column + 1; column <= std::min(last.column, last_column_); ++column)
      put(*row, column, {.kind = CellKind::covered});
  }
}

void Sheet::forget_value(CellPlace place) {
  row_from(place.row)->cells[place.column - 1].kind = CellKind::uncalculated;
}

Record Sheet::record(std::size_t row) const {
  const Row& from = rows_[row];
  Record record;
  record.line = from.number;
  record.width = last_column_ - first_column_ + 1;
  record.is_hidden = from.is_hidden;
  record.is_merged = from.is_merged;
  for (std::size_t i = first_column_ - 1; i < from.cells.size(); ++i) {
    record.cells.push_back(characters_.substr(from.cells[i].start, from.cells[i].size));
    record.kinds.push_back(from.cells[i].kind);
  }
  while (!record.cells.empty() && record.cells.back().empty()) record.cells.pop_back();
  return record;
}

std::vector<Sheet::Row>::iterator Sheet::row_from(std::size_t number) {
  return std::ranges::lower_bound(rows_, number, {}, &Row::number);
}

/// Gaps, shared strings and merged ranges all let a few bytes stand for very many, so each is counted here.
void Sheet::put(Row& row, std::size_t column, Cell cell) {
  cells_spent_ += column > row.cells.size() ? column - row.cells.size() : 1;
  text_spent_ += cell.size;
  if (cells_spent_ > kMaxSheetCells || text_spent_ > kMaxWorkbookBytes) {
    throw InputError(
        fmt::format("{}: it has more than the limit of {} cells or {} MiB of text; save it as CSV", source_,
                    kMaxSheetCells, kMaxWorkbookBytes >> 20));
  }
  if (column > row.cells.size()) row.cells.resize(column);
  row.cells[column - 1] = cell;
}

}  // namespace sober
