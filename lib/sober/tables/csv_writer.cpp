#include "sober/tables/csv_writer.hpp"

#include <ostream>

#include "sober/tables/cell_text.hpp"

namespace sober {

CsvWriter& CsvWriter::text(std::string_view cell) {
  const bool guarded = audience_ == CsvAudience::spreadsheet && looks_like_formula(cell);
  // Every delimiter that a spreadsheet might split on is quoted, not only ours.
  const bool needs_quotes = cell.find_first_of(",;|\t\"\r\n") != std::string_view::npos ||
                            without_padding(cell) != cell || (cell.empty() && delimiter_ == ' ') ||
                            cell.find(delimiter_) != std::string_view::npos;
  if (!guarded && !needs_quotes) return put(cell);
  std::string quoted = guarded ? "\"'" : "\"";
  for (const char character : cell) quoted.append(character == '"' ? 2 : 1, character);
  return put(quoted + '"');
}

CsvWriter& CsvWriter::texts(const std::vector<std::string>& cells) {
  for (const std::string& cell : cells) text(cell);
  return *this;
}

CsvWriter& CsvWriter::number(double value) {
  return put(format_number(value));
}

CsvWriter& CsvWriter::number_text(std::string_view cell) {
  return cell.find(delimiter_) == std::string_view::npos ? put(cell) : put('"' + std::string(cell) + '"');
}

CsvWriter& CsvWriter::empty() {
  return put("");
}

void CsvWriter::end_row() {
  output_ << '\n';
  row_started_ = false;
}

CsvWriter& CsvWriter::put(std::string_view cell) {
  if (row_started_) output_ << delimiter_;
  output_ << cell;
  row_started_ = true;
  return *this;
}

}  // namespace sober
