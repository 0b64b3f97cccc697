#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

/// What the names and units in the header of an impedance spectrum mean (docs/battery.md).
namespace sober {

enum class SpectrumQuantity { frequency, real, imaginary, modulus, phase };

struct SpectrumUnit {
  /// To hertz, ohms or radians.
  double factor = 1;
  /// As messages name it.
  std::string name;
};

struct SpectrumColumn {
  /// Of two columns for one quantity, the plainer name counts.
  enum class Plainness { exact, word, letter };

  SpectrumQuantity quantity = SpectrumQuantity::frequency;
  Plainness plainness = Plainness::word;
  bool negated = false;
  /// Absent if the name gives none.
  std::optional<SpectrumUnit> unit = {};
  std::size_t position = 0;
};

/// None if `text` is no unit of that quantity, or could be either of two, like `mhz`.
std::optional<SpectrumUnit> spectrum_unit(SpectrumQuantity quantity, std::string_view text);

/// The columns whose names are understood, in order.
std::vector<SpectrumColumn> understood_spectrum_columns(const std::vector<std::string>& names);

/// Of those, the frequency and then the real and imaginary parts, or else the modulus and phase. Empty if
/// they make no spectrum.
std::vector<SpectrumColumn> chosen_spectrum_columns(const std::vector<SpectrumColumn>& understood);

/// Throws InputError for a header that makes no spectrum, saying what it lacks and how to mend it.
[[noreturn]] void refuse_spectrum_header(const std::string& place, const std::vector<std::string>& names);

}  // namespace sober
