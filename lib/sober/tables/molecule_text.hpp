#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/table.hpp"

/// What the readers of molecule files share.
namespace sober {

/// In small letters, and before any .gz.
inline std::string content_extension(const std::filesystem::path& file) {
  std::filesystem::path name = folded_name(file.filename().string());
  if (name.extension() == ".gz") name = name.stem();
  return name.extension().string();
}

/// A table without a header has the SMILES, and perhaps then their ids.
inline std::size_t column_of_smiles(const Table& table, const std::string& name) {
  return !table.has_header() && table.columns() <= 2 ? 0 : table.column(name);
}

/// Removes the first line from `text`, and returns it without its end.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

}  // namespace sober
