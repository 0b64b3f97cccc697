#include "sober/tables/table_layout.hpp"

#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/record_reader.hpp"
#include "sober/tables/workbook/sheet.hpp"

namespace sober {
namespace {

constexpr std::size_t kLayoutSampleRows = 200;
constexpr std::size_t kLayoutSampleBytes = std::size_t{1} << 22;
// Ties go to the earlier one: commas and spaces also occur inside numbers.
constexpr std::string_view kDelimitersByPriority = "\t;|, ";

struct LayoutGuess {
  TableLayout layout;
  double regularity = -1;
};

/// A spreadsheet's first line `sep=;`.
std::optional<char> declared_delimiter(std::string_view text) {
  if (text.starts_with('"')) text.remove_prefix(1);
  if (text.size() < 5 || folded_name(text.substr(0, 4)) != "sep=" || text[4] == '\n') return std::nullopt;
  return text[4];
}

std::vector<Record> sample_records(std::string_view text, char delimiter) {
  RecordReader reader(text.substr(0, kLayoutSampleBytes), delimiter);
  const std::size_t first_line = declared_delimiter(text) ? 2 : 1;
  std::vector<Record> records;
  for (Record record; records.size() < kLayoutSampleRows && reader.next(record);) {
    if (record.line >= first_line) records.push_back(record);
    if (records.size() == 1) reader.expect_width(record.width);
  }
  return records;
}

bool holds_only_numbers(const Record& record) {
  return std::ranges::all_of(record.cells,
                             [](const std::string& cell) { return cell.empty() || looks_like_amount(cell); });
}

std::size_t count_named_columns(const Record& record, const std::set<std::string>& keys) {
  std::set<std::string> found;
  for (const std::string& cell : record.cells) {
    std::string key = column_key(cell);
    if (!keys.contains(key)) key = std::string(without_unit(key));
    if (keys.contains(key)) found.insert(std::move(key));
  }
  return found.size();
}

/// The first record that is not a title: it is as wide as most, or holds only numbers.
std::size_t first_full_record(const std::vector<Record>& records) {
  std::vector<std::size_t> lengths;
  lengths.reserve(records.size());
  for (const Record& record : records) lengths.push_back(record.cells.size());
  std::ranges::sort(lengths);
  const std::size_t usual = lengths[lengths.size() / 2];
  std::size_t first = 0;
  while (records[first].cells.size() < usual && !holds_only_numbers(records[first])) ++first;
  return first;
}

/// The share of records that are as wide as `first`, marked down for readings that almost any text allows.
double layout_regularity(const std::vector<Record>& records, const Record& first, char delimiter) {
  const auto alike = std::ranges::count_if(records, [&](const Record& record) {
    return record.width == first.width || record.cells.size() == first.cells.size();
  });
  const double share = static_cast<double>(alike) / static_cast<double>(records.size());
  if (first.width == 1) return 0.4 * share;
  return delimiter == ' ' ? 0.55 * share : share;
}

LayoutGuess guess_layout(const std::vector<Record>& records, char delimiter, const TableOptions& options) {
  LayoutGuess guess;
  TableLayout& layout = guess.layout;
  layout.delimiter = delimiter;
  if (records.empty()) return guess;
  std::size_t first = 0;
  if (!options.headerless) {
    std::set<std::string> keys;
    for (const std::string& name : options.expected_columns) keys.insert(column_key(name));
    first = first_full_record(records);
    for (std::size_t i = 0; i < records.size() && layout.named_columns < keys.size(); ++i) {
      const std::size_t named = count_named_columns(records[i], keys);
      if (named <= layout.named_columns) continue;
      layout.named_columns = named;
      first = i;
    }
  }
  layout.first_line = records[first].line;
  layout.has_header =
      !options.headerless && (layout.named_columns > 0 || !holds_only_numbers(records[first]));
  guess.regularity = layout_regularity(records, records[first], delimiter);
  return guess;
}

/// Whether a line of data has a delimiter other than blanks. A decimal comma is none, and nor is a tab that
/// gives the same cells as blanks do.
bool row_has_delimiter(std::string_view line) {
  Record by_blanks;
  Record by_tabs;
  RecordReader(line, ' ').next(by_blanks);
  RecordReader(line, '\t').next(by_tabs);
  if (without_padding(line).find('\t') != std::string_view::npos) return by_tabs.cells != by_blanks.cells;
  return std::ranges::any_of(by_blanks.cells, [](const std::string& cell) {
    return cell.find_first_of(",;|") != std::string::npos && !looks_like_amount(cell);
  });
}

/// Spaces also stand inside names and cells, so they delimit only a table that has nothing else to.
bool has_other_delimiter(std::string_view text, const TableLayout& layout) {
  text = text.substr(0, kLayoutSampleBytes);
  std::size_t rows = 0;
  std::size_t delimited = 0;
  for (std::size_t number = 1; !text.empty() && rows < kLayoutSampleRows; ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (number < layout.first_line || line.empty()) continue;
    if (number == layout.first_line && layout.has_header) {
      if (without_padding(line).find_first_of("\t,;|") != std::string_view::npos) return true;
    } else {
      ++rows;
      delimited += row_has_delimiter(line) ? 1 : 0;
      if (delimited > 0 && line.find('\t') != std::string_view::npos) return true;
    }
  }
  return 2 * delimited > rows;
}

}  // namespace

std::string column_key(std::string_view name) {
  return folded_name(name.starts_with("# ") ? name.substr(2) : name);
}

std::string_view without_unit(std::string_view key) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kBrackets = {
      {{"(", ")"}, {"[", "]"}, {"\uFF08", "\uFF09"}}};
  for (const auto& [open, close] : kBrackets) {
    if (!key.ends_with(close)) continue;
    int depth = 0;
    for (std::size_t i = key.size() - 1; i > 0; --i) {
      if (key.substr(i).starts_with(close)) ++depth;
      if (key.substr(i).starts_with(open) && --depth == 0) return without_padding(key.substr(0, i));
    }
  }
  const std::string_view bare = without_percent_sign(key);
  return bare.empty() ? key : bare;
}

std::vector<std::string> header_names(const Record& header, char delimiter) {
  if (delimiter != ' ') return header.cells;
  std::vector<std::string> names;
  bool is_in_unit = false;
  for (const std::string& cell : header.cells) {
    if (cell == "#" && &cell == &header.cells.front()) continue;
    is_in_unit =
        !names.empty() && (is_in_unit || cell.starts_with('(') || cell.starts_with('[') || cell == "%");
    if (is_in_unit) {
      names.back() += ' ' + cell;
    } else {
      names.push_back(cell);
    }
    if (cell.find_first_of(")]%") != std::string::npos) is_in_unit = false;
  }
  return names;
}

TableLayout detect_layout(std::string_view text, const TableOptions& options) {
  if (const auto known = options.delimiter ? options.delimiter : declared_delimiter(text))
    return guess_layout(sample_records(text, *known), *known, options).layout;
  const auto merit = [](const LayoutGuess& guess) {
    return std::pair(guess.layout.named_columns, guess.regularity);
  };
  LayoutGuess best;
  for (const char delimiter : kDelimitersByPriority) {
    const LayoutGuess guess = guess_layout(sample_records(text, delimiter), delimiter, options);
    if (merit(guess) > merit(best) && (delimiter != ' ' || !has_other_delimiter(text, guess.layout)))
      best = guess;
  }
  return best.layout;
}

TableLayout sheet_layout(const Sheet& sheet, const TableOptions& options) {
  std::vector<Record> records;
  for (std::size_t row = 0; row < std::min(sheet.rows(), kLayoutSampleRows); ++row)
    records.push_back(sheet.record(row));
  return guess_layout(records, ',', options).layout;
}

}  // namespace sober
