#include "sober/tables/stray_quotes.hpp"

#include <algorithm>
#include <vector>

#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

/// A line as it would be read if one of its quotation marks were an ordinary character.
struct LineShape {
  /// One a cell.
  std::vector<bool> is_number;
  std::size_t filled = 0;
  /// Where that mark is, and whether it is all of its cell.
  std::size_t mark_column = std::string_view::npos;
  bool mark_is_alone = false;
};

/// Of the line that holds `mark`.
LineShape line_shape(std::string_view text, std::size_t mark, char delimiter) {
  const std::size_t first = mark == 0 ? 0 : text.rfind('\n', mark - 1) + 1;
  const std::size_t last = std::min(text.find('\n', mark), text.size());
  LineShape shape;
  bool is_quoted = false;
  for (std::size_t start = first, end = first; end <= last; ++end) {
    if (end < last && text[end] == '"' && end != mark) is_quoted = !is_quoted && end == start;
    if (end < last && (text[end] != delimiter || is_quoted)) continue;
    std::string_view cell = without_padding(text.substr(start, end - start));
    if (start <= mark && mark < end && text[mark] == '"') {
      shape.mark_column = shape.is_number.size();
      shape.mark_is_alone = cell == "\"";
    } else if (cell.size() > 1 && cell.starts_with('"') && cell.ends_with('"')) {
      cell = cell.substr(1, cell.size() - 2);
    }
    if (!cell.empty() || delimiter != ' ') shape.is_number.push_back(looks_like_amount(cell));
    shape.filled += cell.empty() ? 0 : 1;
    start = end + 1;
  }
  return shape;
}

/// Whether at least half of the numbers of either line are in columns where the other has one too.
bool have_numbers_alike(const LineShape& a, std::size_t numbers_of_a, const LineShape& b) {
  std::size_t shared = 0;
  for (std::size_t i = 0; i < std::min(a.is_number.size(), b.is_number.size()); ++i)
    shared += a.is_number[i] && b.is_number[i] ? 1 : 0;
  const auto numbers_of_b = static_cast<std::size_t>(std::ranges::count(b.is_number, true));
  return shared > 0 && 2 * shared >= std::max(numbers_of_a, numbers_of_b);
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

QuoteRole quote_role(std::string_view text, std::size_t open, std::size_t close, char delimiter) {
  const bool is_alone = quote_ends_cell(text, open, delimiter);
  if (close == std::string_view::npos) return is_alone ? QuoteRole::ditto : QuoteRole::unclosed;
  const bool closes_cell = quote_ends_cell(text, close, delimiter);
  if (is_alone && !closes_cell) return QuoteRole::ditto;
  const std::size_t line_end = text.substr(0, close).find('\n', open);
  if (line_end == std::string_view::npos) return QuoteRole::opening;
  if (!closes_cell) return QuoteRole::swallowing;

  // It is well formed. But the lines of a real note do not have the shape of rows.
  const LineShape first = line_shape(text, open, delimiter);
  const LineShape last = line_shape(text, close, delimiter);
  const bool are_aligned =
      first.mark_column == last.mark_column || first.is_number.size() == last.is_number.size();
  const auto numbers = static_cast<std::size_t>(std::ranges::count(first.is_number, true));
  bool resembles_rows = have_numbers_alike(first, numbers, last);
  if (is_alone && last.mark_is_alone && (resembles_rows || (are_aligned && first.filled > 2)))
    return QuoteRole::ditto;
  if (resembles_rows && are_aligned) return QuoteRole::swallowing;
  for (std::size_t end = text.find('\n', line_end + 1); end < close; end = text.find('\n', end + 1)) {
    const LineShape inner = line_shape(text, end, delimiter);
    if (!have_numbers_alike(first, numbers, inner)) continue;
    if (inner.is_number.size() == first.is_number.size()) return QuoteRole::swallowing;
    resembles_rows = true;
  }
  return resembles_rows ? QuoteRole::doubtful : QuoteRole::opening;
}

}  // namespace sober
