#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "sober/tables/table.hpp"

namespace sober {

/// Where a text has its spectrum.
struct SpectrumBlock {
  /// How to read it.
  TableOptions options;
  /// Absent for a plain table. For a potentiostat's export it is the header, the units and the data alone,
  /// each on its own line of the file, so that messages give the right numbers.
  std::optional<std::string> text;
};

/// Finds the line that names a spectrum's columns, and the data under it, among any settings and other
/// tables. Throws InputError, naming `source`, if a header names only some of the columns, or two headers
/// differ.
SpectrumBlock find_spectrum_block(std::string_view text, const std::string& source);

}  // namespace sober
