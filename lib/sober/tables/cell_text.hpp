#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/spelling.hpp"

namespace sober {

/// What is left to compare when letter case, the coding of accents, padding, and spaces against underscores
/// do not count.
std::string folded_name(std::string_view name);

/// Each as quoted_excerpt gives it, with commas between; only the first 30.
std::string quoted_list(const std::vector<std::string>& texts);

/// The number that `text` is if `decimal_mark` ('.' or ',') is its decimal mark. The other mark, a space or
/// an apostrophe may group thousands. `nan` and `inf` are numbers.
std::optional<double> parse_number(std::string_view text, char decimal_mark = '.');

/// With either decimal mark.
bool looks_like_number(std::string_view text);

/// "12" for "12%" or "12 %"; other text as it is.
std::string_view without_percent_sign(std::string_view text);

/// A number or a percentage.
bool looks_like_amount(std::string_view text);

/// The shortest text that reads back as the same number. Whole numbers up to 1e15 have no exponent.
std::string format_number(double value);

/// Whether a spreadsheet would run the text, once any leading apostrophes are gone. Such text is written with
/// one more apostrophe, and read with one fewer.
bool looks_like_formula(std::string_view text);

/// How spreadsheets, R and pandas write a number that is not there.
bool is_missing_number(std::string_view cell);

}  // namespace sober
