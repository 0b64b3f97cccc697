#include "sober/tables/record_reader.hpp"

#include <algorithm>

#include "sober/tables/cell_text.hpp"

namespace sober {

bool RecordReader::next(Record& record) {
  while (!rest_.empty()) {
    read_record(record);
    if (!record.cells.empty() || !record.fault.empty()) return true;
  }
  return false;
}

void RecordReader::read_record(Record& record) {
  record.line = line_;
  record.width = 0;
  record.fault.clear();
  std::size_t filled = 0;
  for (bool more = true; more;) {
    if (record.width == kMaxTableColumns) {
      record.fault = "it has more than the limit of " + std::to_string(kMaxTableColumns) + " columns";
      rest_ = {};
      break;
    }
    // The last record's strings are filled again, which saves an allocation a cell.
    if (record.cells.size() == record.width) record.cells.emplace_back();
    std::string& cell = record.cells[record.width++];
    read_cell(cell, record.fault);
    if (!cell.empty()) filled = record.width;
    more = !rest_.empty() && rest_.front() != '\n';
    if (!rest_.empty()) rest_.remove_prefix(1);
  }
  ++line_;
  record.cells.resize(filled);
}

void RecordReader::read_cell(std::string& cell, std::string& fault) {
  cell.clear();
  skip_blanks();
  // ="007" is how exports keep a spreadsheet from changing a cell.
  if (rest_.starts_with("=\"")) rest_.remove_prefix(1);
  if (rest_.starts_with('"') && !read_quoted(cell)) fault = "a quotation mark is opened and never closed";
  std::size_t length = 0;
  while (length < rest_.size() && rest_[length] != '\n' && !is_delimiter(rest_[length])) ++length;
  cell += without_padding(rest_.substr(0, length));
  rest_.remove_prefix(length);
  if (cell.starts_with('\'') && looks_like_formula(cell)) cell.erase(0, 1);
}

bool RecordReader::read_quoted(std::string& cell) {
  while (true) {
    const std::size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) {
      rest_ = {};
      return false;
    }
    const std::string_view part = rest_.substr(1, close - 1);
    cell += part;
    line_ += static_cast<std::size_t>(std::ranges::count(part, '\n'));
    rest_.remove_prefix(close + 1);
    if (!rest_.starts_with('"')) return true;
    cell += '"';
  }
}

void RecordReader::skip_blanks() {
  while (rest_.starts_with(' ') || (rest_.starts_with('\t') && delimiter_ != '\t')) rest_.remove_prefix(1);
}

}  // namespace sober
