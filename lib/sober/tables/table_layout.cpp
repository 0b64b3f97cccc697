#include "sober/tables/table_layout.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/record_reader.hpp"

namespace sober {
namespace {

constexpr std::size_t kLayoutSampleRows = 200;
constexpr std::size_t kLayoutSampleBytes = std::size_t{1} << 22;
// Ties go to the earlier one: commas and spaces also occur inside numbers.
constexpr std::string_view kDelimitersByPriority = "\t;|, ";

struct LayoutGuess {
  TableLayout layout;
  std::size_t named_columns = 0;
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
  }
  return records;
}

bool holds_only_numbers(const Record& record) {
  return std::ranges::all_of(record.cells,
                             [](const std::string& cell) { return cell.empty() || looks_like_number(cell); });
}

std::size_t count_named_columns(const Record& record, const std::set<std::string>& keys) {
  std::set<std::string> found;
  for (const std::string& cell : record.cells) {
    if (std::string key = column_key(cell); keys.contains(key)) found.insert(std::move(key));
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

LayoutGuess guess_layout(std::string_view text, char delimiter, const std::set<std::string>& keys,
                         bool headerless) {
  LayoutGuess guess;
  guess.layout.delimiter = delimiter;
  const std::vector<Record> records = sample_records(text, delimiter);
  if (records.empty()) return guess;
  std::size_t first = 0;
  if (!headerless) {
    first = first_full_record(records);
    for (std::size_t i = 0; i < records.size() && guess.named_columns < keys.size(); ++i) {
      const std::size_t named = count_named_columns(records[i], keys);
      if (named <= guess.named_columns) continue;
      guess.named_columns = named;
      first = i;
    }
  }
  guess.layout.first_line = records[first].line;
  guess.layout.has_header = !headerless && (guess.named_columns > 0 || !holds_only_numbers(records[first]));
  guess.regularity = layout_regularity(records, records[first], delimiter);
  return guess;
}

}  // namespace

std::string column_key(std::string_view name) {
  return folded_name(name.starts_with("# ") ? name.substr(2) : name);
}

TableLayout detect_layout(std::string_view text, const TableOptions& options) {
  std::set<std::string> keys;
  for (const std::string& name : options.expected_columns) keys.insert(column_key(name));
  if (const auto known = options.delimiter ? options.delimiter : declared_delimiter(text)) {
    return guess_layout(text, *known, keys, options.headerless).layout;
  }
  LayoutGuess best;
  for (const char delimiter : kDelimitersByPriority) {
    const LayoutGuess guess = guess_layout(text, delimiter, keys, options.headerless);
    if (std::pair(guess.named_columns, guess.regularity) > std::pair(best.named_columns, best.regularity))
      best = guess;
  }
  return best.layout;
}

}  // namespace sober
