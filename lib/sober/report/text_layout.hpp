#pragma once

#include <string>
#include <vector>

#include "sober/space/variable.hpp"

namespace sober {

/// Rounded for reading, to `digits` significant digits.
std::string rounded_text(double number, int digits = 6);

/// A label, an exact number in full, or any other rounded.
std::string shown_text(const ShownValue& value);

/// "0.42 s", "3 min 05 s" or "2 h 10 min".
std::string duration_text(double seconds);

/// One line a row, with the cells of each column under one another.
std::string aligned_columns(const std::vector<std::vector<std::string>>& rows);

}  // namespace sober
