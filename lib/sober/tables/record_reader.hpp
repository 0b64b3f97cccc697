#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

inline constexpr std::size_t kMaxTableColumns = 100'000;

/// What a workbook knows of a cell. A `covered` one is merged with that on its left.
enum class CellKind : std::uint8_t { text, number, error, uncalculated, covered };

/// One row of delimited text or of a sheet, without quotes and padding.
struct Record {
  /// Up to the last cell that is not empty.
  std::vector<std::string> cells;
  /// The number of cells as written, with the empty ones at the end.
  std::size_t width = 0;
  /// The line on which it starts, from 1.
  std::size_t line = 0;
  /// Why it cannot be used; empty if it can.
  std::string fault;
  /// Whether a cell is a lone quotation mark.
  bool has_ditto = false;
  /// Whether a quoted cell takes in lines that resemble rows.
  bool has_doubtful_quotes = false;
  /// These are a sheet's alone. The kinds may go on past the last cell.
  std::vector<CellKind> kinds = {};
  bool is_hidden = false;
  bool is_merged = false;
};

/// Splits text into records, with the quoting of RFC 4180. The delimiter ' ' stands for any run of blanks.
/// A stray quotation mark swallows no rows: it is a ditto mark, or else the record's fault.
class RecordReader {
 public:
  RecordReader(std::string_view text, char delimiter, std::size_t first_line = 1)
      : text_(text), rest_(text), delimiter_(delimiter), line_(first_line) {}

  /// Reads the next record that is not empty. False at the end of the text.
  bool next(Record& record);
  /// The table's width, once known. It tells two ditto marks in one row from a pair of quotes.
  void expect_width(std::size_t width) { width_ = width; }

 private:
  void read_record(Record& record);
  void read_cell(std::string& cell, Record& record);
  void read_quoted(std::string& cell, Record& record);
  void reconsider_quotes(Record& record, std::string_view start);
  void skip_blanks();
  [[nodiscard]] bool is_delimiter(char character) const {
    return character == delimiter_ || (delimiter_ == ' ' && character == '\t');
  }

  std::string_view text_;
  std::string_view rest_;
  char delimiter_;
  std::size_t line_;
  std::size_t width_ = 0;
  /// Of the current record: a quoted cell could be two dittos, as in `",x,"`, or is ragged, as in `"a,3" b`.
  bool may_have_dittos_ = false;
  bool has_ragged_quotes_ = false;
  bool prefers_dittos_ = false;
};

}  // namespace sober
