#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sober/core/files/text_file.hpp"
#include "sober/tables/record_reader.hpp"
#include "sober/tables/table_layout.hpp"
#include "sober/tables/table_notices.hpp"

namespace sober {

inline constexpr std::size_t kMaxTableCells = 200'000'000;

/// Delimited text or a sheet, as people save it (docs/tables.md). Rows and columns count from 0, without the
/// header and empty rows. Every error is an InputError that names the source, and the row and column where
/// there is one.
class Table {
 public:
  /// `text` is already decoded (text_file.hpp); `source` names it in messages.
  Table(std::string_view text, std::string source, const TableOptions& options = {});

  /// For text that comes in pieces: the rows of a further piece, which starts at `first_line`, replace all
  /// but the first `kept` rows.
  void read_on(std::string_view text, std::size_t first_line, std::size_t kept);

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

  /// How the text was stored; empty for a workbook.
  [[nodiscard]] const std::optional<TextForm>& text_form() const { return text_form_; }
  /// Whether its file holds anything but a header and rows of values: a title, comments, formulas, more
  /// sheets.
  [[nodiscard]] bool has_extras() const { return has_extras_; }
  [[nodiscard]] bool has_percentages(std::size_t column) const { return column_facts_[column].percentages; }

  /// The column of exactly this name, or else of this name in another letter case, or else with a unit after
  /// it. Throws if there are two.
  [[nodiscard]] std::optional<std::size_t> find_column(std::string_view name) const;
  /// Throws if there is none.
  [[nodiscard]] std::size_t column(std::string_view name) const;

  /// Sentences on how it was read so far, wherever that was not to the letter. Ask once all is read.
  [[nodiscard]] const std::vector<std::string>& notices() const { return notices_.sentences(); }

  /// Throws for a workbook's cell that has no value to give, such as an error.
  [[nodiscard]] std::string_view text(std::size_t row, std::size_t column) const;
  /// What a spreadsheet shows, such as #DIV/0!, for a cell that may have no value.
  [[nodiscard]] std::string_view shown_text(std::size_t row, std::size_t column) const;
  /// Empty if the cell is not a number; `nan` and `inf` are, and `12%` is 12. Throws if it could be either of
  /// two numbers.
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

  struct ColumnFacts {
    std::string key;
    /// Its name is that of an expected column, so it is not another's with a unit.
    bool is_expected = false;
    /// It is an expected column, with or without a unit.
    bool is_wanted = false;
    DecimalMarks marks;
    bool percentages = false;
    /// Whether any is above 1%.
    bool large_percentages = false;
    mutable bool name_is_noticed = false;
    mutable bool percentages_are_noticed = false;
    /// Its plain numbers could be the fractions that its percentages are.
    bool has_doubtful_fractions = false;
  };

  friend Table parse_table(std::string bytes, const std::string& source, const TableOptions& options);
  friend Table read_table(const std::filesystem::path& path, const TableOptions& options);
  Table(const Sheet& sheet, const TableOptions& options);
  static Table of_file(FileBytes file, const std::string& source, const TableOptions& options);

  void take(const Record& record, const TableOptions& options);
  void name_columns(const Record& record, const TableOptions& options);
  void append(const Record& record);
  void finish(const TableOptions& options);
  void check_names_fit(std::size_t widest_row) const;
  void note_number(std::string_view cell, std::size_t column, CellKind kind);
  void notice_row(TableNotices::Topic topic, const Record& record);
  void notice_column(bool& is_noticed, TableNotices::Topic topic, std::size_t column,
                     std::string_view wanted = {}) const;
  [[nodiscard]] bool is_comment(const Record& record) const;
  [[nodiscard]] bool repeats_header(const Record& record) const;
  [[nodiscard]] bool mixes_in_fractions(std::size_t column) const;
  [[nodiscard]] CellKind kind(std::size_t row, std::size_t column) const;
  [[nodiscard]] std::optional<double> number_in(std::string_view digits, std::size_t row,
                                                std::size_t column) const;
  [[nodiscard]] std::string column_label(std::size_t column) const;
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
  /// One a cell of a sheet; none for text.
  std::vector<CellKind> kinds_;
  std::vector<ColumnFacts> column_facts_;
  DecimalMarks table_marks_;
  std::optional<TextForm> text_form_;
  bool has_extras_ = false;
  mutable TableNotices notices_;
};

/// From a file or pipe: a workbook, or text in any encoding that read_text_file takes.
Table read_table(const std::filesystem::path& path, const TableOptions& options = {});

/// From bytes in memory, such as a command's output: a workbook, or text in any encoding that decode_text
/// takes.
Table parse_table(std::string bytes, const std::string& source, const TableOptions& options = {});

}  // namespace sober
