#include "sober/tables/side_rows.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

// A spreadsheet saves a mean as it shows it, perhaps with three digits.
constexpr double kTotalsRounding = 5e-3;

bool is_column_total(std::string_view total, std::size_t column, std::size_t rows, const CellLookup& cell) {
  return std::ranges::any_of(std::string_view(".,"), [&](char mark) {
    const auto claimed = parse_number(without_percent_sign(total), mark);
    double sum = 0;
    double count = 0;
    for (std::size_t row = 0; claimed && row < rows; ++row) {
      const auto value = parse_number(without_percent_sign(cell(row, column)), mark);
      if (!value || !std::isfinite(*value)) continue;
      sum += *value;
      ++count;
    }
    const auto is_near = [&](double exact) {
      return std::abs(*claimed - exact) <= kTotalsRounding * std::abs(exact);
    };
    return count > 1 && (is_near(sum) || is_near(sum / count));
  });
}

}  // namespace

std::optional<std::size_t> totals_label(const Record& record) {
  static constexpr std::array<std::string_view, 6> kWords = {"total", "totals",  "sum",
                                                             "mean",  "average", "avg"};
  const auto first = std::ranges::find_if_not(record.cells, &std::string::empty);
  if (first == record.cells.end()) return std::nullopt;
  std::string word = folded_name(*first);
  if (word.ends_with(':')) word.pop_back();
  if (std::ranges::find(kWords, word) == kWords.end()) return std::nullopt;
  return first - record.cells.begin();
}

bool sums_up_rows(const Record& record, std::size_t label, std::size_t rows, const CellLookup& cell) {
  // A word that has stood in a row of data is data. This also keeps the search linear.
  for (std::size_t row = rows; row > 0; --row) {
    if (cell(row - 1, label) == record.cells[label]) return false;
  }
  for (std::size_t i = label + 1; i < record.cells.size(); ++i) {
    if (!record.cells[i].empty() && !is_column_total(record.cells[i], i, rows, cell)) return false;
  }
  return label + 1 < record.cells.size();
}

bool starts_with_units(std::size_t columns, const std::function<bool(std::size_t)>& wanted,
                       const CellLookup& cell) {
  static constexpr std::array<std::string_view, 4> kMissing = {"na", "n/a", "#n/a", "null"};
  std::size_t units = 0;
  for (std::size_t i = 0; i < columns; ++i) {
    const std::string_view top = cell(0, i);
    // "40 C" is a value; "(1/s)" and "cm2" are units.
    const std::size_t digit = top.find_first_of("0123456789");
    const bool is_bracketed = top.starts_with('(') || top.starts_with('[');
    const bool has_value =
        digit != std::string_view::npos && !is_bracketed &&
        (digit == 0 || std::string_view(" ~<>=-+.").find(top[digit - 1]) != std::string_view::npos);
    if (has_value || looks_like_amount(top)) return false;
    if (top.empty() || !wanted(i) || !looks_like_amount(cell(1, i))) continue;
    if (std::ranges::find(kMissing, folded_name(top)) != kMissing.end()) return false;
    ++units;
  }
  return units > 1;
}

}  // namespace sober
