#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

inline constexpr std::size_t kMaxTableColumns = 100'000;

/// One row of delimited text, without quotes and padding.
struct Record {
  /// Up to the last cell that is not empty.
  std::vector<std::string> cells;
  /// The number of cells as written, with the empty ones at the end.
  std::size_t width = 0;
  /// The line on which it starts, from 1.
  std::size_t line = 0;
  /// Why it cannot be used; empty if it can.
  std::string fault;
};

/// Splits text into records, with the quoting of RFC 4180. The delimiter ' ' stands for any run of blanks.
class RecordReader {
 public:
  RecordReader(std::string_view text, char delimiter) : rest_(text), delimiter_(delimiter) {}

  /// Reads the next record that is not empty. False at the end of the text.
  bool next(Record& record);

 private:
  void read_record(Record& record);
  void read_cell(std::string& cell, std::string& fault);
  bool read_quoted(std::string& cell);
  void skip_blanks();
  [[nodiscard]] bool is_delimiter(char character) const {
    return character == delimiter_ || (delimiter_ == ' ' && character == '\t');
  }

  std::string_view rest_;
  char delimiter_;
  std::size_t line_ = 1;
};

}  // namespace sober
