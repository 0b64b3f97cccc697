#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

class Sheet;
struct Record;

struct TableOptions {
  /// Columns that the caller will look for. Give them where they are known: the header is then the row that
  /// names most of them, whatever stands above it. Their absence is not an error here.
  std::vector<std::string> expected_columns = {};
  /// Detected unless given; ' ' stands for any run of blanks.
  std::optional<char> delimiter = {};
  /// For formats that never have a header. A table of numbers without one is recognised anyway.
  bool headerless = false;
  /// Of a workbook; empty for the one that fits.
  std::string sheet = {};
  /// Whether the caller converts by a row of units below the header. Otherwise such a row is skipped.
  bool keeps_units_row = false;
};

struct TableLayout {
  char delimiter = ',';
  /// Where the header, or else the data, starts. What is above it is a title.
  std::size_t first_line = 1;
  bool has_header = true;
  /// How many of the expected columns the header names.
  std::size_t named_columns = 0;
};

/// Judged from the first 200 rows.
TableLayout detect_layout(std::string_view text, const TableOptions& options);
TableLayout sheet_layout(const Sheet& sheet, const TableOptions& options);

/// The header's cells. Between blanks, a unit belongs to the name before it, and NumPy's "#" names nothing.
std::vector<std::string> header_names(const Record& header, char delimiter);

/// A header cell as it is compared: folded, and without the "# " that NumPy puts before a header.
std::string column_key(std::string_view name);

/// "time" for the key "time (h)", "time [h]" or "time %"; any other key as it is.
std::string_view without_unit(std::string_view key);

}  // namespace sober
