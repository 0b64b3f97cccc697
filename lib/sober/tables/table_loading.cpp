// How a table is filled from text or a sheet. table.cpp has what it then answers.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/side_rows.hpp"
#include "sober/tables/table.hpp"
#include "sober/tables/workbook/workbook.hpp"

namespace sober {
namespace {

/// Neither data nor anything that a user wrote to be read: a Markdown fence, or the line `sep=;`.
bool is_table_markup(const Record& record) {
  if (record.cells.empty()) return true;
  const std::string& first = record.cells[0];
  return record.cells.size() == 1 &&
         (first.starts_with("```") || (record.line == 1 && folded_name(first).starts_with("sep=")));
}

/// The smaller of its readings, without its sign; NaN if it has none.
double least_size_of(std::string_view digits) {
  const double none = std::nan("");
  return std::fmin(std::abs(parse_number(digits, '.').value_or(none)),
                   std::abs(parse_number(digits, ',').value_or(none)));
}

}  // namespace

Table::Table(std::string_view text, std::string source, const TableOptions& options)
    : source_(std::move(source)), layout_(detect_layout(text, options)), text_form_(TextForm{}) {
  if (text.size() > UINT32_MAX) throw InputError(source_ + ": it is too large to read as a table");
  characters_.reserve(text.size());
  RecordReader reader(text, layout_.delimiter);
  for (Record record; reader.next(record); reader.expect_width(columns())) take(record, options);
  finish(options);
}

void Table::read_on(std::string_view text, std::size_t first_line, std::size_t kept) {
  lines_.resize(kept);
  row_starts_.resize(kept + 1);
  cell_starts_.resize(row_starts_.back() + 1);
  characters_.resize(cell_starts_.back());
  RecordReader reader(text, layout_.delimiter, first_line);
  reader.expect_width(columns());
  for (Record record; reader.next(record);) {
    if (record.line > UINT32_MAX)
      throw InputError(fmt::format("{}: it has more than the limit of {} lines", source_, UINT32_MAX));
    take(record, {});
  }
}

Table::Table(const Sheet& sheet, const TableOptions& options)
    : source_(sheet.source()), layout_(sheet_layout(sheet, options)), has_extras_(sheet.has_extras) {
  for (const std::string& name : sheet.other_names)
    notices_.add(source_, TableNotices::Topic::sheets, quoted_excerpt(name));
  for (std::size_t row = 0; row < sheet.rows(); ++row) {
    if (const Record record = sheet.record(row); !record.cells.empty()) take(record, options);
  }
  finish(options);
}

void Table::take(const Record& record, const TableOptions& options) {
  if (!record.fault.empty()) throw InputError(at_line(record.line) + ": " + record.fault);
  if (record.line < layout_.first_line) {
    if (is_table_markup(record)) return;
    has_extras_ = true;
    return notice_row(TableNotices::Topic::title, record);
  }
  if (names_.empty()) {
    name_columns(record, options);
    if (has_header()) return;
  }
  if ((record.width == 1 && record.cells[0] == "```") || repeats_header(record)) return;
  // In a wanted column of words, "mean" is a category.
  const auto label =
      has_header() && rows() > 1 && record.cells.size() <= columns() ? totals_label(record) : std::nullopt;
  const bool is_totals = label &&
                         (!column_facts_[*label].is_wanted || looks_like_amount(shown_text(0, *label))) &&
                         sums_up_rows(record, *label, rows(), std::bind_front(&Table::shown_text, this));
  if (!is_totals && !is_comment(record)) return append(record);
  has_extras_ = true;
  notice_row(is_totals ? TableNotices::Topic::totals : TableNotices::Topic::comments, record);
}

void Table::name_columns(const Record& record, const TableOptions& options) {
  if (has_header()) names_ = header_names(record, layout_.delimiter);
  if (!has_header() || layout_.delimiter != ' ' || names_.empty()) names_.resize(record.width);
  std::set<std::string> expected;
  for (const std::string& name : options.expected_columns) expected.insert(column_key(name));
  column_facts_.resize(columns());
  for (std::size_t i = 0; i < columns(); ++i) {
    ColumnFacts& facts = column_facts_[i];
    facts.key = column_key(names_[i]);
    facts.is_expected = expected.contains(facts.key);
    facts.is_wanted = facts.is_expected || expected.contains(std::string(without_unit(facts.key)));
  }
}

/// Text alone in its row, which starts with '#' or is merged across columns as a heading.
bool Table::is_comment(const Record& record) const {
  if (record.cells.size() != 1 || columns() <= 1) return false;
  if (record.kinds.empty()) return record.cells[0].starts_with('#');
  const bool is_heading = record.kinds.size() > 1 && record.kinds[1] == CellKind::covered;
  return record.kinds[0] == CellKind::text && (is_heading || record.cells[0].starts_with('#'));
}

/// As where one table was appended to another. A batch's header lacks the units that the user has added.
bool Table::repeats_header(const Record& record) const {
  if (!has_header()) return false;
  const std::vector<std::string> joined =
      delimiter() == ' ' ? header_names(record, ' ') : std::vector<std::string>();
  const std::vector<std::string>& cells = delimiter() == ' ' ? joined : record.cells;
  if (cells.empty() || cells.size() > columns()) return false;
  for (std::size_t i = 0; i < columns(); ++i) {
    const std::string key = i < cells.size() ? column_key(cells[i]) : "";
    if (key != column_facts_[i].key && key != without_unit(column_facts_[i].key)) return false;
  }
  // Where every cell is a word, a row of categories may really equal the header.
  if (rows() == 0) return columns() > 1 && cells[0] == names_[0] && !looks_like_number(names_.back());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string_view above = shown_text(0, i);
    if (!looks_like_number(names_[i]) && (above.empty() || looks_like_amount(above))) return true;
  }
  return false;
}

void Table::append(const Record& record) {
  if (record.cells.size() > columns()) {
    throw InputError(fmt::format(
        "{}: it has {} cells, but the table has {} columns; put quotes around a cell that holds {}",
        at_line(record.line), record.cells.size(), columns(),
        quoted_excerpt(std::string(1, layout_.delimiter))));
  }
  if (cell_starts_.size() + record.cells.size() > kMaxTableCells) {
    throw InputError(fmt::format("{}: it has more than the limit of {} cells", source_, kMaxTableCells));
  }
  for (std::size_t i = 0; i < record.cells.size(); ++i) {
    characters_ += record.cells[i];
    cell_starts_.push_back(static_cast<std::uint32_t>(characters_.size()));
    note_number(record.cells[i], i, record.kinds.empty() ? CellKind::text : record.kinds[i]);
  }
  kinds_.insert(kinds_.end(), record.kinds.begin(), record.kinds.end());
  // Merged cells may go on past the last one that has text.
  if (!kinds_.empty()) cell_starts_.resize(kinds_.size() + 1, cell_starts_.back());
  row_starts_.push_back(static_cast<std::uint32_t>(cell_starts_.size() - 1));
  lines_.push_back(static_cast<std::uint32_t>(record.line));
  if (record.has_ditto) notice_row(TableNotices::Topic::dittos, record);
  if (record.has_doubtful_quotes) notice_row(TableNotices::Topic::long_cells, record);
  if (record.is_hidden) notice_row(TableNotices::Topic::hidden, record);
  if (record.is_merged) notice_row(TableNotices::Topic::merged, record);
}

void Table::notice_row(TableNotices::Topic topic, const Record& record) {
  notices_.add(source_, topic, std::to_string(record.line));
}

void Table::note_number(std::string_view cell, std::size_t column, CellKind kind) {
  ColumnFacts& facts = column_facts_[column];
  const std::string_view digits = without_percent_sign(cell);
  if (digits.size() != cell.size() && looks_like_number(digits)) {
    facts.percentages = true;
    facts.large_percentages = facts.large_percentages || least_size_of(digits) > 1;
  }
  // A workbook's own numbers say nothing of how its user types one as text.
  if (kind != CellKind::text) return;
  const bool has_comma = digits.find(',') != std::string_view::npos;
  if (!has_comma && (facts.marks.point || digits.find('.') == std::string_view::npos)) return;
  const bool by_point = parse_number(digits, '.').has_value();
  const bool by_comma = parse_number(digits, ',').has_value();
  if (by_point && !by_comma) facts.marks.point = table_marks_.point = true;
  if (by_comma && !by_point) facts.marks.comma = table_marks_.comma = true;
}

void Table::finish(const TableOptions& options) {
  const auto is_wanted = [&](std::size_t column) { return column_facts_[column].is_wanted; };
  if (!options.keeps_units_row && rows() > 1 &&
      starts_with_units(columns(), is_wanted, std::bind_front(&Table::shown_text, this))) {
    notices_.add(source_, TableNotices::Topic::units, std::to_string(line(0)));
    has_extras_ = true;
    row_starts_.erase(row_starts_.begin());
    lines_.erase(lines_.begin());
  }
  std::size_t widest = 0;
  for (std::size_t row = 0; row < rows(); ++row)
    widest = std::max<std::size_t>(widest, row_starts_[row + 1] - row_starts_[row]);
  // Spreadsheets pad rows with empty cells, and the last column of a headerless table has a meaning.
  while (names_.size() > widest && names_.back().empty()) names_.pop_back();
  if (delimiter() == ' ' && rows() > 0 && widest < columns()) check_names_fit(widest);
  for (std::size_t column = 0; column < columns(); ++column) {
    ColumnFacts& facts = column_facts_[column];
    facts.has_doubtful_fractions = facts.large_percentages && mixes_in_fractions(column);
  }
}

/// Between blanks, no row is as wide as the header. A name of two words would shift every column after it.
void Table::check_names_fit(std::size_t widest_row) const {
  if (std::ranges::is_partitioned(column_facts_, &ColumnFacts::is_wanted)) return;
  throw InputError(fmt::format(
      "{}: split at spaces, it has {} names, but no row has more than {} cells. Put quotes around a name of "
      "several words, or use commas or tabs",
      at_line(layout_.first_line), columns(), widest_row));
}

/// Whether no number without a percent sign is above 1: 0.35 among 12% and 61% is more likely 35% than 0.35%.
bool Table::mixes_in_fractions(std::size_t column) const {
  for (std::size_t row = 0; row < rows(); ++row) {
    const double size = least_size_of(shown_text(row, column));
    if (size > 1 && std::isfinite(size)) return false;
  }
  return true;
}

Table Table::of_file(FileBytes file, const std::string& source, const TableOptions& options) {
  if (starts_as_workbook(file.bytes)) return {Workbook(file.bytes, source).choose_sheet(options), options};
  if (!options.sheet.empty()) {
    throw InputError(fmt::format("{}: there is no sheet {}, as this is text and not a workbook", source,
                                 quoted_excerpt(options.sheet)));
  }
  TextForm form = form_of_text(file);
  Table table(decode_text(std::move(file.bytes), source), source, options);
  table.text_form_ = std::move(form);
  return table;
}

Table read_table(const std::filesystem::path& path, const TableOptions& options) {
  return Table::of_file(read_file_bytes(path), path.string(), options);
}

Table parse_table(std::string bytes, const std::string& source, const TableOptions& options) {
  return Table::of_file({std::move(bytes)}, source, options);
}

}  // namespace sober
