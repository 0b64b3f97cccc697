#include "sober/tables/stray_quotes.hpp"

#include <algorithm>
#include <vector>

#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

// A row may have very many quoted cells, and each is compared with those before it.
constexpr std::size_t kMostComparedCells = 200;

/// A line as it would be read if one of its quotation marks were an ordinary character.
struct LineShape {
  /// One a cell.
  std::vector<bool> is_number;
  std::size_t numbers = 0;
  /// Where that mark is, and whether it is all of its cell.
  std::size_t mark_column = std::string_view::npos;
  bool mark_is_alone = false;

  void add(std::string_view cell) {
    is_number.push_back(looks_like_amount(cell));
    numbers += is_number.back() ? 1 : 0;
  }
};

/// Adds the cells of `line`. `mark` is a place in it, or npos.
void add_line_cells(LineShape& shape, std::string_view line, std::size_t mark, char delimiter) {
  for (std::size_t start = 0, end = 0; start <= line.size(); start = end + 1) {
    const std::size_t open = std::min(line.find_first_not_of(' ', start), line.size());
    if (delimiter == ' ') start = open;
    std::size_t close = std::string_view::npos;
    if (line.substr(open).starts_with('"') && open != mark && !quote_ends_cell(line, open, delimiter))
      close = closing_quote(line, open);
    const bool is_quoted = close != std::string_view::npos && (mark < open || mark > close);
    end = std::min(line.find(delimiter, is_quoted ? close : start), line.size());
    const std::string_view cell = without_padding(line.substr(start, end - start));
    if (start <= mark && mark < end) {
      shape.mark_column = shape.is_number.size();
      shape.mark_is_alone = cell == "\"";
    }
    shape.add(is_quoted ? line.substr(open + 1, close - open - 1) : cell);
  }
}

std::string_view line_from(std::string_view text, std::size_t start) {
  return text.substr(start, text.find('\n', start) - start);
}

/// In how many columns both lines have a number, with at least one of the two between the marks.
std::size_t swallowed_numbers(const LineShape& first, const LineShape& later) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < std::min(first.is_number.size(), later.is_number.size()); ++i)
    count += first.is_number[i] && later.is_number[i] && (i > first.mark_column || i < later.mark_column);
  return count;
}

/// A quotation mark after such text may mean inches.
bool ends_in_digit(std::string_view text) {
  return !text.empty() && text.back() >= '0' && text.back() <= '9';
}

bool is_spaced_as_prose(std::string_view text, char delimiter) {
  std::size_t place = text.find(delimiter);
  if (place == std::string_view::npos || (delimiter != ',' && delimiter != ';')) return false;
  while (place != std::string_view::npos && text.substr(place + 1).starts_with(' '))
    place = text.find(delimiter, place + 1);
  return place == std::string_view::npos;
}

bool have_numbers_alike(const LineShape& first, const LineShape& later) {
  const std::size_t shared = swallowed_numbers(first, later);
  return shared > 0 && 2 * shared >= std::max(first.numbers, later.numbers);
}

}  // namespace

std::size_t closing_quote(std::string_view text, std::size_t open) {
  std::size_t close = text.find('"', open + 1);
  while (close != std::string_view::npos && text.substr(close).starts_with("\"\""))
    close = text.find('"', close + 2);
  return close;
}

bool quote_ends_cell(std::string_view text, std::size_t place, char delimiter) {
  const std::string_view blanks = delimiter == ' ' ? "" : delimiter == '\t' ? " " : " \t";
  const std::size_t next = text.find_first_not_of(blanks, place + 1);
  return next == std::string_view::npos || text[next] == '\n' || text[next] == delimiter ||
         text[next] == '\t';
}

QuoteRole quote_role(std::string_view text, std::size_t open, std::size_t close, char delimiter,
                     std::span<const std::string> before) {
  const bool is_alone = quote_ends_cell(text, open, delimiter);
  if (close == std::string_view::npos) return is_alone ? QuoteRole::ditto : QuoteRole::unclosed;
  const bool closes_cell = quote_ends_cell(text, close, delimiter);
  if (is_alone && !closes_cell) return QuoteRole::ditto;
  const std::size_t line_end = text.substr(0, close).find('\n', open);
  if (line_end == std::string_view::npos) return QuoteRole::opening;
  if (!closes_cell) return QuoteRole::swallowing;

  // It is well formed. But the lines of a real note do not have the shape of rows.
  LineShape first;
  for (const std::string& cell : before.first(std::min(before.size(), kMostComparedCells))) first.add(cell);
  first.is_number.resize(before.size());
  add_line_cells(first, line_from(text, open), 0, delimiter);
  LineShape last;
  const std::size_t last_start = text.rfind('\n', close) + 1;
  add_line_cells(last, line_from(text, last_start), close - last_start, delimiter);

  const bool same_column = first.mark_column == last.mark_column;
  const bool same_width = first.is_number.size() == last.is_number.size();
  const bool shares_numbers = swallowed_numbers(first, last) > 0;
  if (is_alone && last.mark_is_alone && (shares_numbers || (same_width && first.is_number.size() > 2)))
    return QuoteRole::ditto;
  bool resembles_rows = have_numbers_alike(first, last);
  // The row has no space after its delimiters, and the note has.
  const bool ends_in_prose = open > 0 && text[open - 1] == delimiter &&
                             is_spaced_as_prose(text.substr(last_start, close - last_start), delimiter);
  if (shares_numbers && !ends_in_prose &&
      (same_column || is_alone || last.mark_is_alone || (same_width && resembles_rows)))
    return QuoteRole::swallowing;
  for (std::size_t start = line_end + 1; start < last_start; start = text.find('\n', start) + 1) {
    LineShape inner;
    add_line_cells(inner, line_from(text, start), std::string_view::npos, delimiter);
    if (!have_numbers_alike(first, inner)) continue;
    if (inner.is_number.size() == first.is_number.size()) return QuoteRole::swallowing;
    resembles_rows = true;
  }
  return resembles_rows ? QuoteRole::doubtful : QuoteRole::opening;
}

bool may_join_cells(std::string_view text, std::size_t open, std::size_t close, char delimiter) {
  const std::string_view inside = text.substr(open + 1, close - open - 1);
  const std::size_t split = inside.find(delimiter);
  if (split == std::string_view::npos) return false;
  if (!quote_ends_cell(text, close, delimiter)) return true;
  if (delimiter == ' ' || inside.find('\n') != std::string_view::npos) return false;
  if (without_padding(inside).ends_with(delimiter) || inside.ends_with(delimiter)) return true;
  // In prose a space follows a comma; between cells it does only if it does so throughout.
  const bool is_prose = inside.substr(split + 1).starts_with(' ') && !text.substr(0, open).ends_with(' ') &&
                        !text.substr(close + 1).starts_with(std::string{delimiter, ' '});
  return ends_in_digit(inside) && !is_prose && !looks_like_amount(inside);
}

}  // namespace sober
