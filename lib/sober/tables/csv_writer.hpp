#pragma once

#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

/// For a `spreadsheet`, text that would run as a formula gets a leading apostrophe, which Table takes off
/// again. A `program` gets the text as it is.
enum class CsvAudience { spreadsheet, program };

/// Writes RFC 4180 CSV, cell by cell, with "\n" line ends. The caller checks the stream.
class CsvWriter {
 public:
  explicit CsvWriter(std::ostream& output, CsvAudience audience = CsvAudience::spreadsheet,
                     char delimiter = ',')
      : output_(output), audience_(audience), delimiter_(delimiter) {}

  CsvWriter& text(std::string_view cell);
  CsvWriter& texts(const std::vector<std::string>& cells);
  /// The shortest text that reads back as the same number; `nan`, `inf` or `-inf` if it is not finite.
  CsvWriter& number(double value);
  /// A number that is already written out, perhaps with a decimal comma.
  CsvWriter& number_text(std::string_view cell);
  CsvWriter& empty();
  void end_row();

 private:
  CsvWriter& put(std::string_view cell);

  std::ostream& output_;
  CsvAudience audience_;
  char delimiter_;
  bool row_started_ = false;
};

}  // namespace sober
