#include "sober/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/record_reader.hpp"

namespace sober {

Table::Table(std::string_view text, std::string source, const TableOptions& options)
    : source_(std::move(source)), layout_(detect_layout(text, options)) {
  if (text.size() > UINT32_MAX) throw InputError(source_ + ": it is too large to read as a table");
  characters_.reserve(text.size());
  RecordReader reader(text, layout_.delimiter);
  for (Record record; reader.next(record);) {
    if (!record.fault.empty()) throw InputError(at_line(record.line) + ": " + record.fault);
    if (record.line < layout_.first_line) continue;
    if (names_.empty()) {
      if (has_header()) names_ = record.cells;
      names_.resize(record.width);
      column_marks_.resize(record.width);
      if (has_header()) continue;
    }
    if (!is_annotation(record)) append(record);
  }
  // Spreadsheets pad rows with empty cells, and the last column of a headerless table has a meaning.
  std::size_t used = 0;
  for (std::size_t row = 0; row < rows(); ++row)
    used = std::max<std::size_t>(used, row_starts_[row + 1] - row_starts_[row]);
  while (names_.size() > used && names_.back().empty()) names_.pop_back();
}

/// A comment line, a Markdown fence, or the header again where one table was appended to another.
bool Table::is_annotation(const Record& record) const {
  if (record.width == 1 && columns() > 1 && record.cells[0].starts_with('#')) return true;
  if (record.width == 1 && record.cells[0] == "```") return true;
  if (!has_header() || record.width != columns()) return false;
  if (!std::equal(record.cells.begin(), record.cells.end(), names_.begin())) return false;
  // Where every cell is a word, a row of categories may really equal the header.
  if (rows() == 0) return columns() > 1 && !looks_like_number(names_.back());
  for (std::size_t i = 0; i < record.cells.size(); ++i) {
    const std::string_view above = text(0, i);
    if (!looks_like_number(names_[i]) && (above.empty() || looks_like_number(above))) return true;
  }
  return false;
}

void Table::append(const Record& record) {
  if (record.cells.size() > columns()) {
    throw InputError(fmt::format(
        "{}: it has {} cells, but the table has {} columns; put quotes around a cell that holds {}",
        at_line(record.line), record.cells.size(), columns(),
        quoted_excerpt(std::string(1, layout_.delimiter))));
  }
  if (cell_starts_.size() + record.cells.size() > kMaxTableCells) {
    throw InputError(fmt::format("{}: it has more than the limit of {} cells", source_, kMaxTableCells));
  }
  for (std::size_t i = 0; i < record.cells.size(); ++i) {
    characters_ += record.cells[i];
    cell_starts_.push_back(static_cast<std::uint32_t>(characters_.size()));
    note_decimal_mark(record.cells[i], i);
  }
  row_starts_.push_back(static_cast<std::uint32_t>(cell_starts_.size() - 1));
  lines_.push_back(static_cast<std::uint32_t>(record.line));
}

void Table::note_decimal_mark(std::string_view cell, std::size_t column) {
  DecimalMarks& marks = column_marks_[column];
  const bool has_comma = cell.find(',') != std::string_view::npos;
  if (!has_comma && (marks.point || cell.find('.') == std::string_view::npos)) return;
  const bool by_point = parse_number(cell, '.').has_value();
  const bool by_comma = parse_number(cell, ',').has_value();
  if (by_point && !by_comma) marks.point = table_marks_.point = true;
  if (by_comma && !by_point) marks.comma = table_marks_.comma = true;
}

/// For a cell such as 1,234 or 1.234: the mark that its column shows, or else the one that the table shows.
std::optional<char> Table::decimal_mark(std::string_view cell, std::size_t column) const {
  const DecimalMarks own = column_marks_[column];
  const bool has_point =
      cell.find('.') != std::string_view::npos || cell.find("\uFF0E") != std::string_view::npos;
  if (has_point && layout_.delimiter == ',' && !own.comma) return '.';
  const DecimalMarks seen = own.point || own.comma ? own : table_marks_;
  if (seen.point != seen.comma) return seen.point ? '.' : ',';
  // Semicolons come from the countries that write 1.234 for a thousand and more.
  if (has_point && !seen.comma && layout_.delimiter != ';') return '.';
  return std::nullopt;
}

std::optional<std::size_t> Table::find_column(std::string_view name) const {
  const bool exact = std::ranges::find(names_, name) != names_.end();
  const std::string key = column_key(name);
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < columns(); ++i) {
    if (exact ? names_[i] != name : column_key(names_[i]) != key) continue;
    if (found) {
      throw InputError(fmt::format("{}: columns {} and {} are both named {}; rename one",
                                   at_line(layout_.first_line), *found + 1, i + 1, quoted_excerpt(name)));
    }
    found = i;
  }
  return found;
}

std::size_t Table::column(std::string_view name) const {
  if (const auto found = find_column(name)) return *found;
  std::string message = source_ + ": there is no column " + quoted_excerpt(name);
  if (names_.empty()) throw InputError(message + "; the table is empty");
  if (!has_header()) throw InputError(message + "; the table has no header row");
  constexpr std::size_t kMostShown = 30;
  message += "; row " + std::to_string(layout_.first_line) + " names ";
  for (std::size_t i = 0; i < std::min(columns(), kMostShown); ++i) {
    if (i > 0) message += ", ";
    message += quoted_excerpt(names_[i]);
  }
  throw InputError(columns() > kMostShown ? message + ", ..." : message);
}

std::string_view Table::text(std::size_t row, std::size_t column) const {
  const std::size_t cell = row_starts_[row] + column;
  if (cell >= row_starts_[row + 1]) return {};
  return std::string_view(characters_)
      .substr(cell_starts_[cell], cell_starts_[cell + 1] - cell_starts_[cell]);
}

std::optional<double> Table::try_number(std::size_t row, std::size_t column) const {
  const std::string_view cell = text(row, column);
  const std::optional<double> by_point = parse_number(cell, '.');
  if (cell.find_first_of(".,\xEF") == std::string_view::npos)
    return by_point;  // 0xEF starts a full-width mark
  const std::optional<double> by_comma = parse_number(cell, ',');
  if (!by_point || !by_comma || by_point == by_comma) return by_point ? by_point : by_comma;
  if (const auto mark = decimal_mark(cell, column)) return *mark == '.' ? by_point : by_comma;
  const double whole = std::abs(*by_point) > std::abs(*by_comma) ? *by_point : *by_comma;
  refuse(row, column,
         quoted_excerpt(cell) + " is ambiguous: write " + format_number(whole) +
             " if the mark groups thousands, or " + std::string(without_padding(cell)) +
             "0 if it is a decimal mark");
}

double Table::number(std::size_t row, std::size_t column) const {
  const std::optional<double> value = try_number(row, column);
  if (value && std::isfinite(*value)) return *value;
  const std::string_view cell = text(row, column);
  if (cell.empty()) refuse(row, column, "the cell is empty, and needs a number");
  refuse(row, column, quoted_excerpt(cell) + (value ? " is not a finite number" : " is not a number"));
}

std::string Table::at_line(std::size_t number) const {
  return source_ + ", row " + std::to_string(number);
}

std::string Table::place(std::size_t row) const {
  return at_line(line(row));
}

std::string Table::place(std::size_t row, std::size_t column) const {
  return place(row) + ", column " +
         (names_[column].empty() ? std::to_string(column + 1) : quoted_excerpt(names_[column]));
}

void Table::refuse(std::size_t row, std::size_t column, const std::string& cause) const {
  throw InputError(place(row, column) + ": " + cause);
}

Table read_table(const std::filesystem::path& path, const TableOptions& options) {
  return {read_text_file(path), path.string(), options};
}

Table parse_table(std::string bytes, const std::string& source, const TableOptions& options) {
  return {decode_text(std::move(bytes), source), source, options};
}

}  // namespace sober
