// What a table answers. table_loading.cpp fills it.

#include "sober/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {

/// For a cell such as 1,234 or 1.234: the mark that its column shows, or else the one that the table shows.
std::optional<char> Table::decimal_mark(std::string_view cell, std::size_t column) const {
  const DecimalMarks own = column_facts_[column].marks;
  const bool has_point =
      cell.find('.') != std::string_view::npos || cell.find("\uFF0E") != std::string_view::npos;
  if (has_point && text_form_ && layout_.delimiter == ',' && !own.comma) return '.';
  const DecimalMarks seen = own.point || own.comma ? own : table_marks_;
  if (seen.point != seen.comma) return seen.point ? '.' : ',';
  // Semicolons come from the countries that write 1.234 for a thousand and more.
  if (has_point && !seen.comma && layout_.delimiter != ';') return '.';
  return std::nullopt;
}

void Table::notice_column(bool& is_noticed, TableNotices::Topic topic, std::size_t column,
                          std::string_view wanted) const {
  // Threads may share a const table. A mutex of its own would keep it from being copied.
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  if (is_noticed) return;
  is_noticed = true;
  notices_.add(source_, topic,
               wanted.empty() ? "column " + column_label(column)
                              : column_label(column) + " as " + quoted_excerpt(wanted));
}

std::optional<std::size_t> Table::find_column(std::string_view name) const {
  const auto sole_column = [&](const auto& matches, const char* clash) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < columns(); ++i) {
      if (!matches(i)) continue;
      if (found) {
        throw InputError(fmt::format("{}: columns {} and {} are both named {}{}; rename one",
                                     at_line(layout_.first_line), *found + 1, i + 1, quoted_excerpt(name),
                                     clash));
      }
      found = i;
    }
    return found;
  };
  if (const auto exact = sole_column([&](std::size_t i) { return names_[i] == name; }, "")) return exact;
  const std::string key = column_key(name);
  const auto has_key = [&](std::size_t i) { return column_facts_[i].key == key; };
  const auto has_key_and_unit = [&](std::size_t i) {
    return !column_facts_[i].is_expected && without_unit(column_facts_[i].key) == key;
  };
  auto found = sole_column(has_key, "");
  if (!found) found = sole_column(has_key_and_unit, " but for what follows the name");
  if (found) notice_column(column_facts_[*found].name_is_noticed, TableNotices::Topic::names, *found, name);
  return found;
}

std::size_t Table::column(std::string_view name) const {
  if (const auto found = find_column(name)) return *found;
  const std::string message = source_ + ": there is no column " + quoted_excerpt(name);
  if (names_.empty()) throw InputError(message + "; the table is empty");
  if (!has_header()) throw InputError(message + "; the table has no header row");
  throw InputError(fmt::format("{}; row {} names {}", message, layout_.first_line, quoted_list(names_)));
}

std::string_view Table::shown_text(std::size_t row, std::size_t column) const {
  const std::size_t cell = row_starts_[row] + column;
  if (cell >= row_starts_[row + 1]) return {};
  return std::string_view(characters_)
      .substr(cell_starts_[cell], cell_starts_[cell + 1] - cell_starts_[cell]);
}

CellKind Table::kind(std::size_t row, std::size_t column) const {
  const std::size_t cell = row_starts_[row] + column;
  return kinds_.empty() || cell >= row_starts_[row + 1] ? CellKind::text : kinds_[cell];
}

std::string_view Table::text(std::size_t row, std::size_t column) const {
  switch (kind(row, column)) {
    case CellKind::error:
      refuse(row, column,
             "the cell shows the error " + quoted_excerpt(shown_text(row, column)) +
                 "; mend its formula, or type a value");
    case CellKind::uncalculated:
      refuse(row, column,
             "the cell's formula has no stored value; open the workbook in a spreadsheet, have it "
             "recalculated, and save it");
    case CellKind::covered:
      refuse(row, column, "the cell is merged with the one on its left; give it a value of its own");
    case CellKind::text:
    case CellKind::number:
      break;
  }
  return shown_text(row, column);
}

/// `digits` is the cell without any percent sign.
std::optional<double> Table::number_in(std::string_view digits, std::size_t row, std::size_t column) const {
  const std::optional<double> by_point = parse_number(digits, '.');
  // 0xEF starts a full-width mark.
  if (kind(row, column) == CellKind::number || digits.find_first_of(".,\xEF") == std::string_view::npos)
    return by_point;
  const std::optional<double> by_comma = parse_number(digits, ',');
  if (!by_point || !by_comma || by_point == by_comma) return by_point ? by_point : by_comma;
  if (const auto mark = decimal_mark(digits, column)) return *mark == '.' ? by_point : by_comma;
  const double whole = std::abs(*by_point) > std::abs(*by_comma) ? *by_point : *by_comma;
  refuse(row, column,
         quoted_excerpt(digits) + " is ambiguous: write " + format_number(whole) +
             " if the mark groups thousands, or " + std::string(without_padding(digits)) +
             "0 if it is a decimal mark");
}

std::optional<double> Table::try_number(std::size_t row, std::size_t column) const {
  const std::string_view cell = text(row, column);
  if (cell.empty()) return std::nullopt;
  const ColumnFacts& facts = column_facts_[column];
  if (!facts.percentages) return number_in(cell, row, column);
  const std::string_view digits = without_percent_sign(cell);
  const std::optional<double> value = number_in(digits, row, column);
  if (!value) return value;
  if (digits != cell) {
    notice_column(facts.percentages_are_noticed, TableNotices::Topic::percentages, column);
  } else if (facts.has_doubtful_fractions && *value != 0 && std::isfinite(*value)) {
    refuse(row, column,
           fmt::format("{} is ambiguous among percentages: write {:g}% or {:g}%", quoted_excerpt(cell),
                       100 * *value, *value));
  }
  return value;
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

std::string Table::column_label(std::size_t column) const {
  return names_[column].empty() ? std::to_string(column + 1) : quoted_excerpt(names_[column]);
}

std::string Table::place(std::size_t row) const {
  return at_line(line(row));
}

std::string Table::place(std::size_t row, std::size_t column) const {
  return place(row) + ", column " + column_label(column);
}

void Table::refuse(std::size_t row, std::size_t column, const std::string& cause) const {
  throw InputError(place(row, column) + ": " + cause);
}

}  // namespace sober
