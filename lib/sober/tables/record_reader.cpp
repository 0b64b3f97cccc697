#include "sober/tables/record_reader.hpp"

#include <algorithm>
#include <utility>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/stray_quotes.hpp"

namespace sober {
namespace {

constexpr const char* kJoinedCells = "a stray quotation mark joins some of its cells; remove it";

}  // namespace

bool RecordReader::next(Record& record) {
  while (!rest_.empty()) {
    const std::string_view start = rest_;
    read_record(record);
    if (width_ > 0 && record.width < width_ && record.fault.empty()) reconsider_quotes(record, start);
    if (!record.cells.empty() || !record.fault.empty()) return true;
  }
  return false;
}

/// A row is short of cells. Its quotation marks may have joined some, and so have shifted the others.
void RecordReader::reconsider_quotes(Record& record, std::string_view start) {
  if (has_ragged_quotes_) {
    record.fault = kJoinedCells;
  } else if (may_have_dittos_) {
    RecordReader again = *this;
    again.rest_ = start;
    again.line_ = record.line;
    again.prefers_dittos_ = true;
    Record other;
    again.read_record(other);
    if (other.cells.size() <= width_ && again.line_ == line_) record = std::move(other);
  }
}

void RecordReader::read_record(Record& record) {
  record.line = line_;
  record.width = 0;
  record.fault.clear();
  record.has_ditto = record.has_doubtful_quotes = may_have_dittos_ = has_ragged_quotes_ = false;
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
    read_cell(cell, record);
    if (!cell.empty()) filled = record.width;
    more = !rest_.empty() && rest_.front() != '\n';
    if (!rest_.empty()) rest_.remove_prefix(1);
  }
  ++line_;
  record.cells.resize(filled);
}

void RecordReader::read_cell(std::string& cell, Record& record) {
  cell.clear();
  skip_blanks();
  // ="007" is how exports keep a spreadsheet from changing a cell.
  if (rest_.starts_with("=\"")) rest_.remove_prefix(1);
  if (rest_.starts_with('"')) read_quoted(cell, record);
  std::size_t length = 0;
  while (length < rest_.size() && rest_[length] != '\n' && !is_delimiter(rest_[length])) ++length;
  cell += without_padding(rest_.substr(0, length));
  rest_.remove_prefix(length);
  if (cell.starts_with('\'') && looks_like_formula(cell)) cell.erase(0, 1);
}

/// Leaves a mark that opens no cell, to be read as text.
void RecordReader::read_quoted(std::string& cell, Record& record) {
  const std::size_t open = text_.size() - rest_.size();
  const std::size_t close = closing_quote(text_, open);
  const bool is_alone = quote_ends_cell(text_, open, delimiter_);
  const QuoteRole role =
      is_alone && prefers_dittos_
          ? QuoteRole::ditto
          : quote_role(text_, open, close, delimiter_, std::span(record.cells).first(record.width - 1));
  const std::string_view inside = text_.substr(open + 1, close - open - 1);
  const auto lines = [&] { return static_cast<std::size_t>(std::ranges::count(inside, '\n')); };
  switch (role) {
    case QuoteRole::ditto:
      record.has_ditto = true;
      return;
    case QuoteRole::unclosed:
      record.fault = "a quotation mark is opened and never closed";
      return;
    case QuoteRole::swallowing:
      record.fault = "a quotation mark opens a cell that would swallow everything up to row " +
                     std::to_string(line_ + lines()) +
                     ". Remove the mark; or, if that is one note, put it on one line";
      return;
    case QuoteRole::doubtful:
      record.has_doubtful_quotes = true;
      break;
    case QuoteRole::opening:
      break;
  }
  for (std::size_t i = 0; i < inside.size(); i += inside[i] == '"' ? 2 : 1) cell += inside[i];
  line_ += lines();
  rest_ = text_.substr(close + 1);
  if (inside.find(delimiter_) == std::string_view::npos) return;
  // The second mark starts a cell, as in `"wet,"a, b"`. The row may then have its full width by chance.
  const bool ends_in_delimiter =
      inside.ends_with(delimiter_) || without_padding(inside).ends_with(delimiter_);
  if (ends_in_delimiter && width_ > 0 && !quote_ends_cell(text_, close, delimiter_))
    record.fault = kJoinedCells;
  may_have_dittos_ = may_have_dittos_ || (is_alone && delimiter_ != ' ');
  has_ragged_quotes_ = has_ragged_quotes_ || (!is_alone && may_join_cells(text_, open, close, delimiter_));
}

void RecordReader::skip_blanks() {
  while (rest_.starts_with(' ') || (rest_.starts_with('\t') && delimiter_ != '\t')) rest_.remove_prefix(1);
}

}  // namespace sober
