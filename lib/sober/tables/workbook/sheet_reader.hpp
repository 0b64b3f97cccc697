#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sober/tables/workbook/cell_format.hpp"
#include "sober/tables/workbook/sheet.hpp"

namespace sober {

/// What the sheets of a workbook have in common.
struct SheetContext {
  std::vector<std::string> strings;
  /// By a cell's style.
  std::vector<CellFormat> formats;
  bool dates_from_1904 = false;
  /// Its writer asks for every formula to be calculated when it is opened.
  bool awaits_calculation = false;
};

/// Each takes the XML of one part of a workbook, and throws InputError, naming `source`, if it is damaged.
std::vector<std::string> read_shared_strings(std::string_view xml, const std::string& source);
std::vector<CellFormat> read_cell_formats(std::string_view xml, const std::string& source);
Sheet read_sheet(std::string_view xml, const std::string& source, const SheetContext& context);

}  // namespace sober
