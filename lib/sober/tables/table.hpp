#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/tables/table_layout.hpp"

namespace sober {

struct Record;

inline constexpr std::size_t kMaxTableCells = 200'000'000;

/// Delimited text as people save it (docs/tables.md). Rows and columns count from 0, without the header and
/// empty rows. Every error is an InputError that names the source, and the row and column where there is one.
class Table {
 public:
  /// `text` is already decoded (text_file.hpp); `source` names it in messages.
  Table(std::string_view text, std::string source, const TableOptions& options = {});

  [[nodiscard]] const std::string& source() const { return source_; }
  [[nodiscard]] std::size_t rows() const { return lines_.size(); }
  [[nodiscard]] std::size_t columns() const { return names_.size(); }
  [[nodiscard]] bool has_header() const { return layout_.has_header; }
  [[nodiscard]] char delimiter() const { return layout_.delimiter; }
  /// As its numbers show; where none does, as is usual with its delimiter.
  [[nodiscard]] bool has_decimal_commas() const {
    return !table_marks_.point && (table_marks_.comma || delimiter() == ';');
  }
  /// One a column; empty strings without a header.
  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

  /// The column of exactly this name, or else of this name in another letter case. Throws if there are two.
  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
  /// Throws if there is none.
  [[nodiscard]] std::size_t column(std::string_view name) const;

  /// Sentences on how it was read so far, wherever that was not to the letter. Ask once all is read.
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_; }

  [[nodiscard]] std::string_view text(std::size_t row, std::size_t column) const;
  /// Empty if the cell is not a number; `nan` and `inf` are. Throws if it could be either of two numbers.
  [[nodiscard]] std::optional<double> try_number(std::size_t row, std::size_t column) const;
  /// Throws unless the cell is a finite number.
  [[nodiscard]] double number(std::size_t row, std::size_t column) const;

  /// The row's line in the file, from 1: the number that an editor or a spreadsheet shows.
  [[nodiscard]] std::size_t line(std::size_t row) const { return lines_[row]; }
  /// "results.csv, row 7", by line.
  [[nodiscard]] std::string place(std::size_t row) const;
  /// "results.csv, row 7, column 'yield'".
  [[nodiscard]] std::string place(std::size_t row, std::size_t column) const;
  [[noreturn]] void refuse(std::size_t row, std::size_t column, const std::string& cause) const;

 private:
  /// Which decimal marks have been seen in numbers that can be read in only one way.
  struct DecimalMarks {
    bool point = false;
    bool comma = false;
  };

  void append(const Record& record);
  void note_decimal_mark(std::string_view cell, std::size_t column);
  [[nodiscard]] bool is_annotation(const Record& record) const;
  [[nodiscard]] std::optional<char> decimal_mark(std::string_view cell, std::size_t column) const;
  [[nodiscard]] std::string at_line(std::size_t number) const;

  std::string source_;
  TableLayout layout_;
  std::vector<std::string> names_;
  // All cells end to end: a table costs its text, 4 bytes a cell and 8 a row.
  std::string characters_;
  std::vector<std::uint32_t> cell_starts_ = {0};
  std::vector<std::uint32_t> row_starts_ = {0};
  std::vector<std::uint32_t> lines_;
  std::vector<DecimalMarks> column_marks_;
  DecimalMarks table_marks_;
  std::vector<std::string> notices_;
};

/// From a file or pipe, in any encoding that read_text_file takes.
Table read_table(const std::filesystem::path& path, const TableOptions& options = {});

/// From bytes in memory, such as a command's output, in any encoding that decode_text takes.
Table parse_table(std::string bytes, const std::string& source, const TableOptions& options = {});

}  // namespace sober
