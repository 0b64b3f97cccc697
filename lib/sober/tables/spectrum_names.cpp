#include "sober/tables/spectrum_names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <numbers>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

constexpr std::size_t kLongestSpectrumName = 80;
constexpr std::size_t kMostSpectrumNamesShown = 30;
constexpr std::string_view kNameSeparators = " \t\n_()[]{}/,.*^:#-";
constexpr double kHertzInARadianASecond = 0.5 / std::numbers::pi;

struct SpectrumStem {
  SpectrumQuantity quantity = SpectrumQuantity::frequency;
  /// In small letters and without separators, with spaces between them.
  std::string_view spellings;
  /// What it implies if no unit follows.
  std::string_view unit = {};
};

constexpr std::array<SpectrumStem, 6> kSpectrumStems = {{
    {SpectrumQuantity::frequency,
     "f fr frq freq freqs frequency frequencies frequenz frequence fréquence frecuencia hz hertz"},
    {SpectrumQuantity::frequency, "w omega angularfrequency angularfreq", "rad/s"},
    {SpectrumQuantity::real,
     "r z' z'a zp zprime zr zre zreal re rez real realz realpart realteil realimpedance impedancereal "
     "impedance' resistance"},
    {SpectrumQuantity::imaginary,
     "x z'' z''b zpp zdoubleprime zi zj zim zimg zimag zimaginary im imz img imgz imag imagz imaginary "
     "imaginaryz imagpart imaginarypart imaginärteil imaginaryimpedance impedanceimag impedanceimaginary "
     "impedance'' reactance"},
    {SpectrumQuantity::modulus,
     "z |z| zmod zmag zabs zmodulus zmagnitude mod modz modulus modulusz mag magz magnitude magnitudez abs "
     "absz impedance |impedance| impedancemodulus impedancemagnitude betrag"},
    {SpectrumQuantity::phase,
     "phase phasez phaseofz zphase zphz phz phaseangle phaseshift impedancephase angle anglez zangle arg "
     "argz phi theta"},
}};

const std::map<std::string, const SpectrumStem*, std::less<>>& stems_by_spelling() {
  static const auto kStems = [] {
    std::map<std::string, const SpectrumStem*, std::less<>> stems;
    for (const SpectrumStem& stem : kSpectrumStems) {
      for (std::size_t start = 0, end = 0; start < stem.spellings.size(); start = end + 1) {
        end = std::min(stem.spellings.find(' ', start), stem.spellings.size());
        stems.emplace(stem.spellings.substr(start, end - start), &stem);
      }
    }
    return stems;
  }();
  return kStems;
}

/// With signs and Greek letters spelt out. Letter case stays, as it tells milli from mega.
std::string spelt_out(std::string_view text) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 29> kSpellings = {{
      {"\"", "''"},      {"\u2033", "''"},  {"\u201C", "''"},  {"\u201D", "''"},    {"\u2032", "'"},
      {"\u2018", "'"},   {"\u2019", "'"},   {"\u00B4", "'"},   {"`", "'"},          {"\u2212", "-"},
      {"\u2013", "-"},   {"\u03A9", "Ohm"}, {"\u2126", "Ohm"}, {"\u00B5", "u"},     {"\u03BC", "u"},
      {"\u00B0", "deg"}, {"\u00BA", "deg"}, {"\u00B2", "2"},   {"\u00B7", " "},     {"\u00A0", " "},
      {"\u03C6", "phi"}, {"\u03D5", "phi"}, {"\u03A6", "phi"}, {"\u03B8", "theta"}, {"\u03C9", "omega"},
      {"\uFF08", "("},   {"\uFF09", ")"},   {"\uFF3B", "["},   {"\uFF3D", "]"},
  }};
  std::string plain;
  while (!text.empty()) {
    const auto* const found =
        std::ranges::find_if(kSpellings, [&](const auto& pair) { return text.starts_with(pair.first); });
    plain += found == kSpellings.end() ? text.substr(0, 1) : found->second;
    text.remove_prefix(found == kSpellings.end() ? 1 : found->first.size());
  }
  return plain;
}

std::string without_separators(std::string_view text) {
  std::string joined(text);
  std::erase_if(joined, [](char c) { return kNameSeparators.find(c) != std::string_view::npos; });
  return joined;
}

bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

/// `base` is in small letters, and `shown` is how messages write it.
std::optional<SpectrumUnit> prefixed_unit(std::string_view text, std::string_view base,
                                          std::string_view shown) {
  const std::string folded = folded_name(text);
  if (folded.size() != text.size() || !folded.ends_with(base)) return std::nullopt;
  const std::string_view prefix = std::string_view(folded).substr(0, folded.size() - base.size());
  const auto unit = [&](double factor, std::string_view letter) {
    return SpectrumUnit{factor, fmt::format("{}{}", letter, shown)};
  };
  if (prefix.empty()) return unit(1, "");
  if (is_one_of(prefix, {"k", "kilo"})) return unit(1e3, "k");
  if (is_one_of(prefix, {"u", "micro"})) return unit(1e-6, "u");
  if (is_one_of(prefix, {"g", "giga"})) return unit(1e9, "G");
  // A name in one letter case has lost the difference between m and M. Only `mohm` is settled by custom.
  if (prefix == "m" && is_one_of(text, {"mhz", "MHZ", "MOHM"})) return std::nullopt;
  if (prefix == "milli" || (prefix == "m" && text[0] == 'm')) return unit(1e-3, "m");
  if (is_one_of(prefix, {"m", "mega"})) return unit(1e6, "M");
  return std::nullopt;
}

/// Per area or not: a spectrum's shape is the same.
std::optional<SpectrumUnit> impedance_unit(std::string_view text) {
  for (const std::string_view ending : {"cm2", "cm", "s", "S"}) {
    if (text.ends_with(ending)) text.remove_suffix(ending.size());
  }
  return prefixed_unit(text, "ohm", "ohm");
}

/// Takes the sign off `name`, and says whether there was one.
bool strip_negation(std::string_view& name) {
  name.remove_prefix(std::min(name.find_first_not_of("#% "), name.size()));
  for (const std::string_view sign : {"-", "minus", "negative", "neg"}) {
    if (folded_name(name.substr(0, sign.size())) != sign) continue;
    name.remove_prefix(sign.size());
    return true;
  }
  return false;
}

std::optional<SpectrumColumn> column_of_parts(std::string_view stem_text, std::string_view unit_text) {
  const std::string spelling = folded_name(without_separators(stem_text));
  const auto found = stems_by_spelling().find(spelling);
  if (found == stems_by_spelling().end()) return std::nullopt;
  const SpectrumStem& stem = *found->second;
  SpectrumColumn column{stem.quantity};
  if (spelling.size() == 1) column.plainness = SpectrumColumn::Plainness::letter;
  if (without_separators(unit_text).empty()) unit_text = stem.unit;
  if (unit_text.empty()) return column;
  column.unit = spectrum_unit(stem.quantity, unit_text);
  return column.unit ? std::optional(column) : std::nullopt;
}

/// A name is a sign, a stem and a unit. The longest stem counts, but one that ends at a separator comes
/// first: `Zi (mOhm)` is not `Zim` in ohms.
std::optional<SpectrumColumn> column_named(std::string_view written) {
  if (written.empty() || written.size() > kLongestSpectrumName || looks_like_number(written))
    return std::nullopt;
  const std::string plain = spelt_out(written);
  std::string_view name = plain;
  const bool negated = strip_negation(name);
  for (const bool at_separator : {true, false}) {
    for (std::size_t length = name.size(); length > 0; --length) {
      const bool is_break =
          length == name.size() || kNameSeparators.find(name[length]) != std::string_view::npos;
      if (is_break != at_separator) continue;
      auto column = column_of_parts(name.substr(0, length), name.substr(length));
      if (!column) continue;
      column->negated = negated;
      if (is_one_of(folded_name(written), {"frequency hz", "z real", "z imag"}))
        column->plainness = SpectrumColumn::Plainness::exact;
      return column;
    }
  }
  return std::nullopt;
}

std::optional<SpectrumColumn> plainest_column(const std::vector<SpectrumColumn>& columns,
                                              SpectrumQuantity quantity) {
  std::optional<SpectrumColumn> best;
  for (const SpectrumColumn& column : columns) {
    if (column.quantity == quantity && (!best || column.plainness < best->plainness)) best = column;
  }
  return best;
}

}  // namespace

std::optional<SpectrumUnit> spectrum_unit(SpectrumQuantity quantity, std::string_view text) {
  if (text.size() > kLongestSpectrumName) return std::nullopt;
  std::string unit = without_separators(spelt_out(text));
  if (text.starts_with(" in ") || text.starts_with("_in_")) unit.erase(0, 2);
  const std::string folded = folded_name(unit);
  if (quantity == SpectrumQuantity::frequency) {
    if (is_one_of(folded, {"rads", "radsec", "rads1"})) return SpectrumUnit{kHertzInARadianASecond, "rad/s"};
    return prefixed_unit(folded == "hertz" ? "Hz" : unit, "hz", "Hz");
  }
  if (quantity != SpectrumQuantity::phase) return impedance_unit(unit);
  if (is_one_of(folded, {"rad", "radian", "radians"})) return SpectrumUnit{1, "radians"};
  if (is_one_of(folded, {"deg", "degs", "degree", "degrees"}))
    return SpectrumUnit{std::numbers::pi / 180, "degrees"};
  return std::nullopt;
}

std::vector<SpectrumColumn> understood_spectrum_columns(const std::vector<std::string>& names) {
  std::vector<SpectrumColumn> columns;
  for (std::size_t position = 0; position < names.size(); ++position) {
    if (auto column = column_named(names[position]))
      columns.emplace_back(std::move(*column)).position = position;
  }
  return columns;
}

std::vector<SpectrumColumn> chosen_spectrum_columns(const std::vector<SpectrumColumn>& understood) {
  const auto frequency = plainest_column(understood, SpectrumQuantity::frequency);
  if (!frequency) return {};
  std::vector<SpectrumColumn> chosen;
  std::optional<SpectrumColumn::Plainness> best;
  for (const auto& [one, other] : {std::pair(SpectrumQuantity::real, SpectrumQuantity::imaginary),
                                   std::pair(SpectrumQuantity::modulus, SpectrumQuantity::phase)}) {
    const auto first = plainest_column(understood, one);
    const auto second = plainest_column(understood, other);
    if (!first || !second) continue;
    const auto plainness = std::max(first->plainness, second->plainness);
    if (best && *best <= plainness) continue;
    best = plainness;
    chosen = {*frequency, *first, *second};
  }
  return chosen;
}

void refuse_spectrum_header(const std::string& place, const std::vector<std::string>& names) {
  std::vector<std::string> shown;
  for (const std::string& name : names) {
    if (!name.empty() && shown.size() < kMostSpectrumNamesShown) shown.push_back(quoted_excerpt(name));
  }
  const bool has_frequency =
      plainest_column(understood_spectrum_columns(names), SpectrumQuantity::frequency).has_value();
  throw InputError(
      fmt::format("{}: among the columns {}, it is not clear which {}. Name them frequency_hz, z_real and "
                  "z_imag, or like "
                  "'Frequency (kHz)', '|Z| (Ohm)' and 'Phase (deg)'",
                  place, fmt::join(shown, ", "),
                  has_frequency ? "are Re Z and Im Z, or |Z| and the phase, and in what unit"
                                : "is the frequency, and in what unit"));
}

}  // namespace sober
