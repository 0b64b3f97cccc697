#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace sober {

/// What a cell's format makes of the number that it stores.
enum class CellFormat { plain, percent, date };

CellFormat builtin_cell_format(std::size_t id);
/// For a code such as `0.0%` or `d-mmm`.
CellFormat custom_cell_format(std::string_view code);

/// `value` × 10^`places`, by its digits: 0.07 becomes 7, where multiplying gives 7.000000000000001.
double with_point_moved(double value, int places);

/// A count of days as 2026-03-04, 2026-03-04 12:30:00 or 12:30:00.
std::string date_text(double days, bool counts_from_1904);

/// A workbook spells a character that XML lacks as `_x000D_`. Line ends become "\n".
std::string unescaped_cell_text(std::string_view text);
/// Guards text that only looks like such a spelling.
std::string escaped_cell_text(std::string_view text);

}  // namespace sober
