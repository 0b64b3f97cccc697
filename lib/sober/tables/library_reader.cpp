#include "sober/tables/library_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <string_view>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/molecule_text.hpp"
#include "sober/tables/pool_ids.hpp"
#include "sober/tables/sdf_file.hpp"

namespace sober {
namespace {

// A table judges a repeated header or a total by its first rows, so they stay.
constexpr std::size_t kRowsKeptBetweenPieces = 2;
// A quotation mark that stays open for longer than this is a stray one, and no cell of several lines.
constexpr std::size_t kLongestOpenQuote = 65536;

/// Past the last line "$$$$", or 0.
std::size_t end_of_sdf_records(std::string_view text) {
  const std::size_t mark = text.rfind("\n$$$$");
  return mark == std::string_view::npos ? 0 : text.find('\n', mark + 1) + 1;
}

/// Past the last line that does not end within quotes, or 0.
std::size_t end_of_table_rows(std::string_view text) {
  std::size_t end = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '"') {
      // Within a cell, as in 5" tube, a mark opens nothing.
      const bool may_open =
          i == 0 || std::string_view("\n\t ,;|=\"").find(text[i - 1]) != std::string_view::npos;
      is_quoted = !is_quoted && may_open;
    } else if (text[i] == '\n' && !is_quoted) {
      end = i + 1;
    }
  }
  return text.size() - end > kLongestOpenQuote ? text.size() : end;
}

bool is_workbook_file(const std::filesystem::path& file) {
  const std::string extension = content_extension(file);
  return extension == ".xlsx" || extension == ".xlsm";
}

}  // namespace

LibraryReader::LibraryReader(const std::filesystem::path& file, LibraryOptions options)
    : file_(file), options_(std::move(options)), stream_(file, options_.piece_bytes) {
  if (is_workbook_file(file_)) {
    start_table({});
  } else {
    read_piece();
  }
}

bool LibraryReader::next(LibraryRecord& record) {
  while (next_ == records_.size()) {
    if (is_workbook_file(file_) || !read_piece()) return false;
  }
  record = std::move(records_[next_++]);
  record.row = ++rows_;
  return true;
}

std::vector<std::string> LibraryReader::columns() const {
  std::vector<std::string> names = {options_.smiles, options_.id};
  if (options_.id.empty() && !table_) names[1] = "name";
  if (!table_) return names;
  if (options_.id.empty() && id_column_)
    names[1] = table_->has_header() ? table_->names()[*id_column_] : kUnnamedIds;
  for (const std::size_t column : other_columns_) names.push_back(table_->names()[column]);
  return names;
}

double LibraryReader::progress() const {
  const ByteStream& bytes = stream_.bytes();
  return bytes.stored_size() == 0
             ? 0
             : static_cast<double>(bytes.stored_read()) / static_cast<double>(bytes.stored_size());
}

std::vector<std::string> LibraryReader::notices() const {
  return table_ ? table_->notices() : std::vector<std::string>();
}

std::string LibraryReader::take_whole_records() {
  std::size_t end = 0;
  while (end == 0 && stream_.append_to(text_)) {
    end = is_sdf_file(file_) ? end_of_sdf_records(text_) : end_of_table_rows(text_);
    if (end == 0 && text_.size() > kLongestStreamedRecord) {
      throw InputError(fmt::format("{}, line {}: no line '$$$$' ends the record within the limit of {} bytes",
                                   file_.string(), line_, kLongestStreamedRecord));
    }
  }
  std::string whole = text_.substr(0, end == 0 ? text_.size() : end);
  text_.erase(0, whole.size());
  return whole;
}

bool LibraryReader::read_piece() {
  const std::string text = take_whole_records();
  records_.clear();
  next_ = 0;
  if (text.empty()) return false;
  if (is_sdf_file(file_)) {
    records_ = sdf_library_records(text, line_, file_.string(), options_.smiles, options_.id);
  } else if (!table_) {
    start_table(text);
  } else {
    const std::size_t kept = std::min(table_->rows(), kRowsKeptBetweenPieces);
    table_->read_on(form_ ? form_->delimited(text, line_) : text, line_, kept);
    take_rows(kept);
  }
  line_ += std::ranges::count(text, '\n');
  return true;
}

void LibraryReader::start_table(const std::string& text) {
  TableOptions layout{.expected_columns = {options_.smiles}, .sheet = options_.sheet};
  if (!options_.id.empty()) layout.expected_columns.push_back(options_.id);
  if (is_smiles_file(file_)) {
    form_ = find_smiles_form(text, options_.smiles, "", options_.id);
    table_.emplace(form_->delimited(text, 1), file_.string(), form_->options);
  } else {
    table_ = is_workbook_file(file_) ? read_table(file_, layout) : Table(text, file_.string(), layout);
  }
  smiles_column_ = column_of_smiles(*table_, options_.smiles);
  std::vector<std::size_t> unused(table_->columns());
  std::iota(unused.begin(), unused.end(), std::size_t{0});
  std::erase(unused, smiles_column_);
  id_column_ = pool_id_column(*table_, options_.id, unused);
  std::erase(unused, id_column_);
  if (options_.keeps_others && table_->has_header()) other_columns_ = std::move(unused);
  take_rows(0);
}

void LibraryReader::take_rows(std::size_t first) {
  const Table& table = table_.value();
  for (std::size_t row = first; row < table.rows(); ++row) {
    records_.push_back({.line = table.line(row),
                        .id = std::string(id_column_ ? table.shown_text(row, *id_column_) : ""),
                        .text = std::string(table.text(row, smiles_column_))});
    for (const std::size_t column : other_columns_) {
      const std::string_view cell = table.shown_text(row, column);
      const bool has_comma = cell.find(',') != std::string_view::npos && table.has_decimal_commas();
      const auto number = has_comma ? parse_number(without_percent_sign(cell), ',') : std::nullopt;
      records_.back().others.push_back(number ? format_number(*number) : std::string(cell));
    }
  }
}

}  // namespace sober
