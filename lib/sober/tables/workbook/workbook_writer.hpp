#pragma once

#include <optional>
#include <string>
#include <vector>

namespace sober {

/// A number if it has one, and otherwise text, which no spreadsheet takes for a formula, a number or a date.
struct WrittenCell {
  std::string text = {};
  std::optional<double> number = {};
  /// The number 12 is then shown as 12%.
  bool is_percent = false;
};

/// Whether a number reads back from a workbook as it was: one digit fewer is stored than a double can need.
bool survives_workbook(double number);

/// The bytes of an .xlsx file with one sheet. Throws RunError if it does not fit one, or cannot be made.
std::string workbook_bytes(const std::string& sheet_name, const std::vector<std::string>& header,
                           const std::vector<std::vector<WrittenCell>>& rows);

}  // namespace sober
