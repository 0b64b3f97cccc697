#include "sober/tables/spectrum_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>
#include <set>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/spectrum_block.hpp"
#include "sober/tables/spectrum_names.hpp"
#include "sober/tables/table.hpp"

namespace sober {
namespace {

constexpr std::size_t kFewestFrequencies = 3;
constexpr std::size_t kMostFrequencies = 100'000;
constexpr double kLargestSpectrumValue = 1e30;
// Two columns of one quantity may be rounded differently.
constexpr double kTwinColumnTolerance = 1e-3;
// No phase in radians is larger, even where it runs from 0 to a whole turn.
constexpr double kLargestRadians = 2 * std::numbers::pi;
constexpr std::array<const char*, 5> kSpectrumQuantityNames = {"frequency", "Re Z", "Im Z", "|Z|", "phase"};

const char* name_of_quantity(const SpectrumColumn& column) {
  return kSpectrumQuantityNames.at(static_cast<std::size_t>(column.quantity));
}

/// Turns a table's rows into a spectrum.
class SpectrumTable {
 public:
  explicit SpectrumTable(const Table& table) : table_(table) {
    if (table.rows() == 0) throw InputError(table.source() + ": it has no rows of numbers");
    if (table.has_header()) {
      find_named_columns();
    } else {
      take_columns_by_position();
    }
    for (std::size_t row = first_row_; row < table.rows(); ++row) {
      if (is_measured(row)) rows_.push_back(row);
    }
    if (is_polar() && !chosen_[2].unit) chosen_[2].unit = evident_phase_unit();
    check_units_agree();
    for (const SpectrumColumn& column : chosen_) check_twins_agree(column);
  }

  [[nodiscard]] Spectrum spectrum() const {
    Spectrum spectrum;
    for (const std::size_t row : rows_) {
      const double hertz = value(row, chosen_[0]);
      const double first = value(row, chosen_[1]);
      const double second = value(row, chosen_[2]);
      if (hertz < 1 / kLargestSpectrumValue)
        table_.refuse(row, chosen_[0].position, "a frequency must be above 0");
      if (is_polar() && first < 0) table_.refuse(row, chosen_[1].position, "a modulus cannot be below 0");
      spectrum.hertz.push_back(hertz);
      spectrum.real.push_back(is_polar() ? first * std::cos(second) : first);
      spectrum.imaginary.push_back(is_polar() ? first * std::sin(second) : second);
    }
    check_spectrum(spectrum, table_.source());
    return spectrum;
  }

  /// Which columns and rows were taken, and how.
  [[nodiscard]] std::string account(const Spectrum& spectrum) const {
    std::string line = fmt::format("{}: {} points, with {}, {} and {}.", table_.source(), rows_.size(),
                                   described(chosen_[0]), described(chosen_[1]), described(chosen_[2]));
    if (const std::size_t idle = table_.rows() - first_row_ - rows_.size(); idle > 0)
      line += fmt::format(" Rows without a frequency or an impedance are left out: {}.", idle);
    const std::size_t distinct = std::set(spectrum.hertz.begin(), spectrum.hertz.end()).size();
    if (distinct < rows_.size())
      line += fmt::format(" They have {} different frequencies; repeats are fitted together.", distinct);
    return line;
  }

 private:
  [[nodiscard]] bool is_polar() const { return chosen_[2].quantity == SpectrumQuantity::phase; }

  void take_columns_by_position() {
    if (table_.columns() != 3) {
      throw InputError(
          fmt::format("{}: it has {} columns and no header. Keep three (Hz, Re Z, Im Z), or add a "
                      "header that names frequency_hz, z_real and z_imag",
                      table_.source(), table_.columns()));
    }
    chosen_ = {{.quantity = SpectrumQuantity::frequency, .position = 0},
               {.quantity = SpectrumQuantity::real, .position = 1},
               {.quantity = SpectrumQuantity::imaginary, .position = 2}};
  }

  void find_named_columns() {
    understood_ = understood_spectrum_columns(table_.names());
    // A header that names none of them says nothing against the usual order.
    if (understood_.empty() && table_.columns() == 3) return take_columns_by_position();
    chosen_ = chosen_spectrum_columns(understood_);
    if (chosen_.empty()) refuse_spectrum_header(table_.source(), table_.names());
    const auto is_number = [&](const SpectrumColumn& column) {
      return looks_like_number(table_.text(0, column.position));
    };
    if (std::ranges::any_of(chosen_, is_number)) return;
    first_row_ = 1;
    for (SpectrumColumn& column : chosen_) read_unit_below(column);
  }

  /// Gamry and Origin put the units in a row of their own.
  void read_unit_below(SpectrumColumn& column) const {
    const std::string_view cell = table_.text(0, column.position);
    if (cell.find_first_not_of("-:") == std::string_view::npos) return;
    const auto unit = spectrum_unit(column.quantity, cell);
    if (!unit) {
      table_.refuse(0, column.position,
                    fmt::format("{} is neither a number nor a unit of {}", quoted_excerpt(cell),
                                name_of_quantity(column)));
    }
    if (column.unit && column.unit->factor != unit->factor)
      table_.refuse(0, column.position, "the unit differs from that in the name; keep one of them");
    column.unit = unit;
  }

  /// Exports also list the steps of direct current, with zeros or nothing in these columns.
  [[nodiscard]] bool is_measured(std::size_t row) const {
    return !std::ranges::all_of(chosen_, [&](const SpectrumColumn& column) {
      return table_.text(row, column.position).empty() || table_.try_number(row, column.position) == 0.0;
    });
  }

  [[nodiscard]] double value(std::size_t row, const SpectrumColumn& column) const {
    const double number = table_.number(row, column.position) * (column.unit ? column.unit->factor : 1);
    if (std::abs(number) > kLargestSpectrumValue)
      table_.refuse(row, column.position, "the value is beyond 1e30");
    return column.negated ? -number : number;
  }

  [[nodiscard]] std::string name_in_header(const SpectrumColumn& column) const {
    return quoted_excerpt(table_.names()[column.position]);
  }

  [[nodiscard]] std::optional<SpectrumUnit> evident_phase_unit() const {
    const auto is_large = [&](std::size_t row) { return std::abs(value(row, chosen_[2])) > kLargestRadians; };
    if (std::ranges::any_of(rows_, is_large)) return spectrum_unit(SpectrumQuantity::phase, "deg");
    throw InputError(
        fmt::format("{}: the column {} could be in degrees or radians; add (deg) or (rad) to its name",
                    table_.source(), name_in_header(chosen_[2])));
  }

  void check_units_agree() const {
    const auto& real = chosen_[1].unit;
    const auto& imaginary = chosen_[2].unit;
    if (is_polar() || real.has_value() == imaginary.has_value()) return;
    if ((real && real->factor == 1) || (imaginary && imaginary->factor == 1)) return;
    throw InputError(
        fmt::format("{}: only one of the columns {} and {} has a unit; add it to the other's name",
                    table_.source(), name_in_header(chosen_[1]), name_in_header(chosen_[2])));
  }

  /// A file may give both Z'' and -Z'', but of two cells' spectra side by side none can be preferred.
  void check_twins_agree(const SpectrumColumn& column) const {
    for (SpectrumColumn twin : understood_) {
      if (twin.quantity != column.quantity || twin.plainness != column.plainness) continue;
      if (twin.position == column.position) continue;
      if (!twin.unit) twin.unit = column.unit;
      const auto agrees = [&](std::size_t row) {
        const double own = value(row, column);
        return std::abs(value(row, twin) - own) <= kTwinColumnTolerance * std::abs(own);
      };
      if (std::ranges::all_of(rows_, agrees)) continue;
      throw InputError(
          fmt::format("{}: columns {} ({}) and {} ({}) both give {}, and differ; rename or remove one",
                      table_.source(), column.position + 1, name_in_header(column), twin.position + 1,
                      name_in_header(twin), name_of_quantity(column)));
    }
  }

  [[nodiscard]] std::string described(const SpectrumColumn& column) const {
    const bool is_frequency = column.quantity == SpectrumQuantity::frequency;
    const std::string unit = column.unit ? " in " + column.unit->name : (is_frequency ? " in Hz" : "");
    return fmt::format(
        "{}{}{} from {}", column.negated ? "-" : "", name_of_quantity(column), unit,
        table_.has_header() ? name_in_header(column) : fmt::format("column {}", column.position + 1));
  }

  const Table& table_;
  std::vector<SpectrumColumn> understood_;
  std::vector<SpectrumColumn> chosen_;
  std::size_t first_row_ = 0;
  std::vector<std::size_t> rows_;
};

/// `load_text` and `load_table` read the same input.
template <class LoadText, class LoadTable>
Spectrum spectrum_of_input(const LoadText& load_text, const LoadTable& load_table, const std::string& source,
                           const LoadReporter& reporter) {
  std::string text;
  try {
    text = load_text();
  } catch (const InputError&) {
    text.clear();  // a workbook is no text, and any other fault comes up again below
  }
  SpectrumBlock block = find_spectrum_block(text, source);
  // These tell a workbook's header from its titles, and its spectrum from other sheets.
  if (text.empty()) {
    block.options.expected_columns = {
        "frequency_hz", "z_real", "z_imag", "frequency", "freq",      "freq/Hz",    "Z'",  "Z''",  "-Z''",
        "Zre",          "Zim",    "Zreal",  "Zimag",     "Re(Z)/Ohm", "-Im(Z)/Ohm", "|Z|", "phase"};
  }
  block.options.keeps_units_row = true;
  const Table table = block.text ? Table(*block.text, source, block.options) : load_table(block.options);
  const SpectrumTable columns(table);
  Spectrum spectrum = columns.spectrum();
  reporter.notice(columns.account(spectrum));
  for (const std::string& notice : table.notices()) reporter.notice(notice);
  return spectrum;
}

}  // namespace

Spectrum read_spectrum(const std::filesystem::path& file, const std::string& sheet,
                       const LoadReporter& reporter) {
  const auto load_table = [&](TableOptions options) {
    options.sheet = sheet;
    return read_table(file, options);
  };
  const auto load_text = [&] { return sheet.empty() ? read_text_file(file) : std::string(); };
  return spectrum_of_input(load_text, load_table, file.string(), reporter);
}

Spectrum parse_spectrum(const std::string& bytes, const std::string& source, const LoadReporter& reporter) {
  const auto load_table = [&](const TableOptions& options) { return parse_table(bytes, source, options); };
  return spectrum_of_input([&] { return decode_text(bytes, source); }, load_table, source, reporter);
}

void check_spectrum(const Spectrum& spectrum, const std::string& source) {
  const std::size_t count = spectrum.hertz.size();
  if (count < kFewestFrequencies || count > kMostFrequencies) {
    throw InputError(fmt::format("{}: it has {} usable points, but needs from {} to {}", source, count,
                                 kFewestFrequencies, kMostFrequencies));
  }
  if (std::ranges::min(spectrum.hertz) == std::ranges::max(spectrum.hertz))
    throw InputError(source + ": all its frequencies are the same");
  if (std::ranges::max(spectrum.real) <= 0) throw InputError(source + ": no real part is above 0");
}

}  // namespace sober
