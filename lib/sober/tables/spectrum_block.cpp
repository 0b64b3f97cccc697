#include "sober/tables/spectrum_block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/record_reader.hpp"
#include "sober/tables/spectrum_names.hpp"

namespace sober {
namespace {

// Commas and blanks come last, as they also occur inside numbers and names.
constexpr std::string_view kSpectrumDelimiters = "\t;,| ";
constexpr std::size_t kLongestSpectrumHeader = 20'000;

using Cells = std::vector<std::string>;

struct SpectrumHeader {
  Cells names;
  /// ' ' if the names stand apart by blanks. ZPlot and Autolab then put commas between the numbers.
  char delimiter = ',';
  /// How many columns it names in words.
  std::size_t understood = 0;
  bool is_complete = false;
};

Cells cells_of_line(std::string_view line, char delimiter) {
  Record record;
  RecordReader(line, delimiter).next(record);
  return std::move(record.cells);
}

bool has_a_number(const Cells& cells) {
  return std::ranges::any_of(cells, [](const std::string& cell) { return looks_like_number(cell); });
}

/// Split at runs of at least `gap` blanks. A unit in brackets stays with its name.
Cells names_between_blanks(std::string_view line, std::size_t gap) {
  line = without_padding(line);
  if (line.size() > 1 && line.starts_with('"') && line.find('"', 1) == line.size() - 1)
    line = without_padding(line.substr(1, line.size() - 2));
  if (line.starts_with('#') || line.starts_with('%')) line = without_padding(line.substr(1));
  Cells names;
  while (!line.empty()) {
    const bool is_quoted = line.starts_with('"') && line.find('"', 1) != std::string_view::npos;
    const std::size_t end =
        is_quoted ? line.find('"', 1) + 1 : std::min({line.find(std::string(gap, ' ')), line.size()});
    const std::string_view word = is_quoted ? line.substr(1, end - 2) : line.substr(0, end);
    if (!names.empty() && (word.starts_with('(') || word.starts_with('['))) {
      names.back().append(" ").append(word);
    } else {
      names.emplace_back(word);
    }
    line = without_padding(line.substr(end));
  }
  return names;
}

/// The reading of a line that names most of a spectrum's columns.
SpectrumHeader header_of_line(std::string_view line) {
  SpectrumHeader best;
  const auto consider = [&](Cells names, char delimiter) {
    if (best.is_complete || names.size() < 2) return;
    const std::vector<SpectrumColumn> columns = understood_spectrum_columns(names);
    const auto in_words =
        static_cast<std::size_t>(std::ranges::count_if(columns, [](const SpectrumColumn& column) {
          return column.plainness != SpectrumColumn::Plainness::letter;
        }));
    const bool is_complete = !chosen_spectrum_columns(columns).empty();
    if (is_complete || (in_words > best.understood && delimiter != ' '))
      best = {std::move(names), delimiter, in_words, is_complete};
  };
  const bool has_words = line.find_first_not_of("0123456789eE+-.,;| \t") != std::string_view::npos;
  if (!has_words || line.size() > kLongestSpectrumHeader) return best;
  for (const char delimiter : kSpectrumDelimiters) {
    if (delimiter != ' ' && line.find(delimiter) != std::string_view::npos)
      consider(cells_of_line(line, delimiter), delimiter);
  }
  std::string spaced(line);
  std::ranges::replace(spaced, '\t', ' ');
  consider(names_between_blanks(spaced, 2), ' ');
  consider(names_between_blanks(spaced, 1), ' ');
  return best;
}

/// Gamry starts each entry with its tag and type, as in `FRACURVE\tTABLE`; VersaStudio has `</Segment1>`.
bool starts_another_section(std::string_view line) {
  if (line.starts_with("</")) return true;
  const auto is_tag = [](const std::string& cell) {
    return cell.size() > 2 && !looks_like_number(cell) &&
           cell.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_") == std::string::npos;
  };
  const Cells cells = cells_of_line(line, '\t');
  return cells.size() > 2 ? is_tag(cells[0]) && is_tag(cells[1]) && cells[0] != cells[1]
                          : cells.size() == 2 && is_tag(cells[0]) && cells[1] == "TABLE";
}

std::string quoted_header(const Cells& names, char delimiter) {
  std::string line;
  for (const std::string& name : names) {
    if (&name != names.data()) line += delimiter;
    line += '"';
    for (const char character : name) line.append(character == '"' ? 2 : 1, character);
    line += '"';
  }
  return line;
}

/// Goes through the lines once, and keeps those of the spectrum.
class SpectrumScanner {
 public:
  SpectrumScanner(std::string_view text, const std::string& source) : rest_(text), source_(source) {}

  SpectrumBlock scan() {
    while (!rest_.empty()) {
      const Line line = next_line();
      if (without_padding(line.text).empty()) continue;
      ++filled_lines_;
      if (SpectrumHeader header = header_of_line(line.text); header.is_complete) {
        start_block(std::move(header), line.number);
      } else if (is_inside_) {
        take(line);
      } else if (header.understood >= 2 && header.understood > near_miss_.understood) {
        near_miss_ = std::move(header);
        near_miss_line_ = line.number;
      }
    }
    return result();
  }

 private:
  struct Line {
    std::string_view text;
    std::size_t number = 0;
  };

  /// Among the data, a quoted note may run over several lines.
  Line next_line() {
    std::size_t end = std::min(rest_.find('\n'), rest_.size());
    const auto is_unclosed = [&] {
      Record record;
      RecordReader(rest_.substr(0, end), header_.delimiter).next(record);
      return !record.fault.empty() && has_a_number(record.cells);
    };
    if (is_inside_ && rest_.substr(0, end).find('"') != std::string_view::npos && is_unclosed())
      end = std::min(rest_.find('\n', std::min(rest_.find('"', end), rest_.size())), rest_.size());
    const Line line{rest_.substr(0, end), lines_read_ + 1};
    lines_read_ += 1 + static_cast<std::size_t>(std::ranges::count(line.text, '\n'));
    rest_.remove_prefix(std::min(end + 1, rest_.size()));
    return line;
  }

  void start_block(SpectrumHeader header, std::size_t number) {
    is_inside_ = true;
    awaits_data_ = true;
    doubtful_.clear();
    if (!has_data_) {  // the earlier one was a mere mention
      header_ = std::move(header);
      header_line_ = number;
      kept_.clear();
    } else if (header.names != header_.names) {
      throw InputError(
          fmt::format("{}: rows {} and {} start two spectra with different columns; give each a "
                      "file of its own",
                      source_, header_line_, number));
    }
  }

  /// The header's own, unless the numbers show another one.
  void settle_delimiter(const Line& line) {
    if (header_.delimiter != ' ') return;
    for (const char delimiter : kSpectrumDelimiters) {
      const Cells cells = cells_of_line(line.text, delimiter);
      if (cells.size() != header_.names.size() || !has_a_number(cells)) continue;
      header_.delimiter = delimiter;
      is_respaced_ = true;
      return;
    }
    // A name with a blank in it would shift the columns after it.
    if (!has_a_number(cells_of_line(line.text, ' ')) && !has_a_number(cells_of_line(line.text, ','))) return;
    throw InputError(
        fmt::format("{}, row {}: its cells do not match the {} names of row {}; put tabs or commas "
                    "between the names, as between the numbers",
                    source_, line.number, header_.names.size(), header_line_));
  }

  void take(const Line& line) {
    if (starts_another_section(line.text)) {
      is_inside_ = false;
      return;
    }
    if (!has_data_) settle_delimiter(line);
    const Cells cells = cells_of_line(line.text, header_.delimiter);
    if (!has_a_number(cells)) {
      // Under the header these may be units. Between data they are a fault, and after the data a footer.
      if (cells.size() < 2 || (cells[0].starts_with('#') && !awaits_data_)) return;
      if (!has_data_ && kept_.empty()) kept_.push_back(line);
      if (!awaits_data_) doubtful_.push_back(line);
      return;
    }
    if (cells[0].starts_with("# ")) return;
    kept_.insert(kept_.end(), doubtful_.begin(), doubtful_.end());
    doubtful_.clear();
    kept_.push_back(line);
    has_data_ = true;
    awaits_data_ = false;
  }

  [[nodiscard]] SpectrumBlock result() const {
    if (!header_.is_complete && near_miss_line_ > 0)
      refuse_spectrum_header(fmt::format("{}, row {}", source_, near_miss_line_), near_miss_.names);
    if (!header_.is_complete) return {};
    SpectrumBlock block{{.delimiter = header_.delimiter}, std::nullopt};
    for (const SpectrumColumn& column : chosen_spectrum_columns(understood_spectrum_columns(header_.names)))
      block.options.expected_columns.push_back(header_.names[column.position]);
    if (!is_respaced_ && kept_.size() + 1 == filled_lines_) return block;

    std::string text(header_line_ - 1, '\n');
    text += quoted_header(header_.names, header_.delimiter);
    std::size_t number = header_line_;
    for (const Line& line : kept_) {
      text.append(line.number - number, '\n').append(line.text);
      number = line.number + static_cast<std::size_t>(std::ranges::count(line.text, '\n'));
    }
    block.text = std::move(text);
    return block;
  }

  std::string_view rest_;
  const std::string& source_;
  std::size_t lines_read_ = 0;
  std::size_t filled_lines_ = 0;
  SpectrumHeader header_;
  std::size_t header_line_ = 0;
  SpectrumHeader near_miss_;
  std::size_t near_miss_line_ = 0;
  std::vector<Line> kept_;
  std::vector<Line> doubtful_;
  bool is_inside_ = false;
  /// Under the latest header, and under any.
  bool awaits_data_ = false;
  bool has_data_ = false;
  bool is_respaced_ = false;
};

}  // namespace

SpectrumBlock find_spectrum_block(std::string_view text, const std::string& source) {
  return SpectrumScanner(text, source).scan();
}

}  // namespace sober
