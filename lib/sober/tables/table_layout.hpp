#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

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
};

struct TableLayout {
  char delimiter = ',';
  /// Where the header, or else the data, starts. What is above it is a title.
  std::size_t first_line = 1;
  bool has_header = true;
};

/// Judged from the first 200 rows.
TableLayout detect_layout(std::string_view text, const TableOptions& options);

/// A header cell as it is compared: folded, and without the "# " that NumPy puts before a header.
std::string column_key(std::string_view name);

}  // namespace sober
