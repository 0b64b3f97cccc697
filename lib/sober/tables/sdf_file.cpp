#include "sober/tables/sdf_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <sstream>
#include <utility>
#include <vector>

#include "sober/chem/fingerprint_cache.hpp"
#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/csv_writer.hpp"
#include "sober/tables/molecule_text.hpp"

namespace sober {
namespace {

// A title, the program that wrote it and a comment stand above a molfile's counts.
constexpr std::size_t kMolfileHeaderLines = 3;
// Not left blank, as a table skips a row that has nothing in it.
constexpr std::string_view kNoStructure = "?";

struct SdfRecord {
  std::size_t counts_line = 0;
  std::string_view title;
  /// From the counts to "M  END", after a header of its own.
  std::string molfile;
  /// By the field's number.
  std::map<std::size_t, std::string> values;

  [[nodiscard]] std::string_view value(std::optional<std::size_t> field) const {
    const auto found = field ? values.find(*field) : values.end();
    return found == values.end() ? std::string_view() : found->second;
  }
};

bool is_counts_line(std::string_view line) {
  line = without_padding(line);
  return line.ends_with("V2000") || line.ends_with("V3000");
}

class SdfReader {
 public:
  SdfReader(std::string_view text, const std::string& source, std::size_t first_line = 1) : source_(source) {
    const bool is_start = first_line == 1;
    std::vector<std::string_view> lines;
    const auto end_record = [&] {
      add_record(lines, first_line);
      first_line += lines.size() + 1;
      lines.clear();
    };
    while (!text.empty()) {
      lines.push_back(take_line(text));
      if (!lines.back().starts_with("$$$$")) continue;
      lines.pop_back();
      end_record();
    }
    end_record();
    if (is_start && !records_.empty() && !has_molfile_)
      throw InputError(source + ": it is not an SD file, as no record has the line 'M  END'");
    if (records_.size() * (fields_.size() + 2) > kMaxTableCells)
      throw InputError(fmt::format("{}: it has more than the limit of {} cells", source, kMaxTableCells));
  }

  [[nodiscard]] const std::vector<SdfRecord>& records() const { return records_; }
  [[nodiscard]] const std::vector<std::string>& fields() const { return fields_; }
  [[nodiscard]] std::optional<std::size_t> find_field(const std::string& name) const {
    const auto found = numbers_.find(column_key(name));
    return found == numbers_.end() ? std::nullopt : std::optional(found->second);
  }

 private:
  using Lines = std::vector<std::string_view>;

  void add_record(const Lines& lines, std::size_t first_line) {
    const auto is_blank = [](std::string_view line) { return without_padding(line).empty(); };
    if (std::ranges::all_of(lines, is_blank)) return;
    const auto place_of = [&](auto is_wanted) {
      return static_cast<std::size_t>(std::ranges::find_if(lines, is_wanted) - lines.begin());
    };
    const std::size_t end = place_of([](std::string_view line) { return line.starts_with("M  END"); });
    // Editors add and drop blank lines between records, so the header is found from the counts.
    std::size_t counts = place_of(is_counts_line);
    if (counts >= end) counts = kMolfileHeaderLines;
    SdfRecord& record = records_.emplace_back();
    record.counts_line = first_line + counts;
    if (counts >= kMolfileHeaderLines && counts - kMolfileHeaderLines < lines.size())
      record.title = without_padding(lines[counts - kMolfileHeaderLines]);
    if (end == lines.size()) return;
    has_molfile_ = true;
    // The header's second line says whether the coordinates are in three dimensions.
    record.molfile = fmt::format("\n{}\n\n", counts >= 2 && counts <= end ? lines[counts - 2] : "");
    for (std::size_t i = counts; i <= end; ++i) record.molfile.append(lines[i]).push_back('\n');
    if (record.molfile.size() > kLargestMolfileBytes) record.molfile.clear();
    read_fields(lines, end + 1, first_line, record);
  }

  void read_fields(const Lines& lines, std::size_t first, std::size_t first_line, SdfRecord& record) {
    std::string* value = nullptr;
    for (std::size_t i = first; i < lines.size(); ++i) {
      const std::string_view line = without_padding(lines[i]);
      const std::size_t open = line.find('<');
      const std::size_t close = line.rfind('>');
      if (line.starts_with('>') && open < close) {
        value = &record.values[field_number(without_padding(line.substr(open + 1, close - open - 1)),
                                            first_line + i)];
        value->clear();
      } else if (line.empty()) {
        value = nullptr;
      } else if (value != nullptr) {
        // Not with a space alone, which might make one number of two.
        value->append(value->empty() ? "" : "; ").append(line);
      }
    }
  }

  std::size_t field_number(std::string_view name, std::size_t line) {
    const auto [entry, is_new] = numbers_.try_emplace(column_key(name), fields_.size());
    if (is_new) fields_.emplace_back(name);
    if (fields_.size() > kMostSdfFields) {
      throw InputError(fmt::format("{}, line {}: it has more than the limit of {} data fields", source_, line,
                                   kMostSdfFields));
    }
    return entry->second;
  }

  const std::string& source_;
  std::vector<SdfRecord> records_;
  std::vector<std::string> fields_;
  std::map<std::string, std::size_t> numbers_;
  bool has_molfile_ = false;
};

/// Empty if fields have taken every name that would do.
std::string title_column_name(const SdfReader& reader, const std::string& id_column) {
  const std::string id_key = column_key(id_column);
  if ((id_key == "id" || id_key == "title") && !reader.find_field(id_column)) return id_column;
  for (const char* name : {"name", "title"}) {
    if (!reader.find_field(name)) return name;
  }
  return {};
}

}  // namespace

bool is_sdf_file(const std::filesystem::path& file) {
  const std::string extension = content_extension(file);
  return extension == ".sdf" || extension == ".sd" || extension == ".mol";
}

Table parse_sdf(std::string_view text, const std::string& source, const std::string& smiles_column,
                const std::string& id_column, const std::filesystem::path& cache_folder) {
  const SdfReader reader(text, source);
  std::vector<std::string_view> molfiles;
  for (const SdfRecord& record : reader.records()) molfiles.emplace_back(record.molfile);
  const std::vector<std::string> smiles = cached_molfile_smiles(molfiles, cache_folder);

  const std::optional<std::size_t> smiles_field = reader.find_field(smiles_column);
  TableOptions options{.expected_columns = {smiles_column, title_column_name(reader, id_column)},
                       .delimiter = ','};
  for (std::size_t field = 0; field < reader.fields().size(); ++field) {
    if (field != smiles_field) options.expected_columns.push_back(reader.fields()[field]);
  }
  std::ostringstream table;
  CsvWriter writer(table);
  writer.texts(options.expected_columns).end_row();
  std::size_t next_line = 2;
  for (std::size_t i = 0; i < smiles.size(); ++i, ++next_line) {
    const SdfRecord& record = reader.records()[i];
    for (; next_line < record.counts_line; ++next_line) writer.end_row();
    const std::string_view structure = smiles[i].empty() ? record.value(smiles_field) : smiles[i];
    writer.text(structure.empty() ? kNoStructure : structure).text(record.title);
    for (std::size_t field = 0; field < reader.fields().size(); ++field) {
      if (field != smiles_field) writer.text(record.value(field));
    }
    writer.end_row();
  }
  return {table.str(), source, options};
}

std::vector<LibraryRecord> sdf_library_records(std::string_view text, std::size_t first_line,
                                               const std::string& source, const std::string& smiles_column,
                                               const std::string& id_column) {
  const SdfReader reader(text, source, first_line);
  const std::optional<std::size_t> smiles_field = reader.find_field(smiles_column);
  const std::optional<std::size_t> id_field = reader.find_field(id_column);
  const bool is_title =
      id_column.empty() || column_key(title_column_name(reader, id_column)) == column_key(id_column);
  if (first_line == 1 && !id_field && !is_title) {
    throw InputError(fmt::format("{}: its first records have no field {}, but only {}", source,
                                 quoted_excerpt(id_column),
                                 reader.fields().empty() ? "titles" : quoted_list(reader.fields())));
  }
  std::vector<LibraryRecord> records;
  for (const SdfRecord& record : reader.records()) {
    records.push_back({.line = record.counts_line,
                       .id = std::string(is_title ? record.title : record.value(id_field)),
                       .text = std::string(record.value(smiles_field)),
                       .molfile = record.molfile});
  }
  return records;
}

Table read_sdf_file(const std::filesystem::path& file, const std::string& smiles_column,
                    const std::string& id_column, const std::filesystem::path& cache_folder) {
  return parse_sdf(read_text_file(file), file.string(), smiles_column, id_column, cache_folder);
}

}  // namespace sober
