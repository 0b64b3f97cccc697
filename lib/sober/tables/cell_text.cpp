#include "sober/tables/cell_text.hpp"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <initializer_list>
#include <memory>
#include <vector>

namespace sober {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";
constexpr std::string_view kNarrowSpace = "\u202F";

bool is_decimal_digit(char character) {
  return character >= '0' && character <= '9';
}

bool skip_any_prefix(std::string_view& text, std::initializer_list<std::string_view> prefixes) {
  for (const std::string_view prefix : prefixes) {
    if (!text.starts_with(prefix)) continue;
    text.remove_prefix(prefix.size());
    return true;
  }
  return false;
}

std::size_t move_digits(std::string_view& from, std::string& to) {
  const auto count =
      static_cast<std::size_t>(std::ranges::find_if_not(from, is_decimal_digit) - from.begin());
  to += from.substr(0, count);
  from.remove_prefix(count);
  return count;
}

std::optional<double> parse_plain_number(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

/// An unsigned number with grouped thousands or a decimal comma.
std::optional<double> parse_local_number(std::string_view text, char decimal_mark) {
  std::string plain;
  const std::size_t leading = move_digits(text, plain);
  const bool may_group = leading >= 1 && leading <= 3 && plain[0] != '0';
  const std::string_view other_mark = decimal_mark == '.' ? "," : ".";
  bool grouped = false;
  while (may_group && skip_any_prefix(text, {other_mark, " ", "'", "\u2019", kNoBreakSpace, kNarrowSpace})) {
    if (move_digits(text, plain) != 3) return std::nullopt;
    grouped = true;
  }
  if (text.starts_with(decimal_mark)) {
    text.remove_prefix(1);
    plain += '.';
    move_digits(text, plain);
  }
  const bool has_exponent = text.starts_with('e') || text.starts_with('E');
  if (!text.empty() && (grouped || !has_exponent)) return std::nullopt;
  return parse_plain_number(plain += text);
}

/// East Asian keyboards type U+FF01 to U+FF5E, which mirror ASCII's visible characters.
std::string without_full_width(std::string_view text) {
  std::string narrow;
  while (!text.empty()) {
    const bool wide = text.size() >= 3 && (text.starts_with("\xEF\xBC") || text.starts_with("\xEF\xBD"));
    narrow += wide ? static_cast<char>(' ' + (text[1] & 1) * 64 + (text[2] & 63)) : text[0];
    text.remove_prefix(wide ? 3 : 1);
  }
  return narrow;
}

/// Unicode's case folding and composed form: macOS may store é as e and an accent, and µ has two codes. Text
/// that is not UTF-8 stays as it is. So does a long one, as sorting a run of accents takes quadratic time.
std::string composed_small_letters(std::string_view text) {
  constexpr std::size_t kLongestComposedName = 1000;
  if (text.size() > kLongestComposedName) return std::string(text);
  const std::vector<utf8proc_uint8_t> bytes(text.begin(), text.end());
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size = utf8proc_map(
      bytes.data(), std::ssize(bytes), &mapped,
      static_cast<utf8proc_option_t>(static_cast<unsigned>(UTF8PROC_COMPOSE) | UTF8PROC_CASEFOLD));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(mapped, std::free);
  return size < 0 ? std::string(text) : std::string(mapped, mapped + size);
}

}  // namespace

std::string folded_name(std::string_view name) {
  name = without_padding(name);
  const auto is_ascii = [](char character) { return static_cast<unsigned char>(character) < 0x80; };
  std::string composed;
  if (!std::ranges::all_of(name, is_ascii)) name = composed = composed_small_letters(name);
  std::string folded;
  while (!name.empty()) {
    if (skip_any_prefix(name, {" ", "_", "\t", "\n", kNoBreakSpace})) {
      if (!folded.ends_with(' ')) folded += ' ';
      continue;
    }
    const char character = name.front();
    folded += character >= 'A' && character <= 'Z' ? static_cast<char>(character - 'A' + 'a') : character;
    name.remove_prefix(1);
  }
  return folded;
}

std::string quoted_list(const std::vector<std::string>& texts) {
  constexpr std::size_t kMostShown = 30;
  std::string list;
  for (std::size_t i = 0; i < std::min(texts.size(), kMostShown); ++i)
    list += (i > 0 ? ", " : "") + quoted_excerpt(texts[i]);
  return texts.size() > kMostShown ? list + ", ..." : list;
}

std::optional<double> parse_number(std::string_view text, char decimal_mark) {
  std::string narrow;
  if (text.find('\xEF') != std::string_view::npos) text = narrow = without_full_width(text);
  text = without_padding(text);
  skip_any_prefix(text, {"'"});  // a spreadsheet's mark of a number kept as text
  const bool negative = skip_any_prefix(text, {"-", "\u2212", "\u2013"});
  if (!negative) skip_any_prefix(text, {"+"});
  if (text.empty() || text.front() == '-') return std::nullopt;
  std::optional<double> size;
  if (decimal_mark == '.' || text.find('.') == std::string_view::npos) size = parse_plain_number(text);
  if (!size && (is_decimal_digit(text.front()) || text.front() == decimal_mark)) {
    size = parse_local_number(text, decimal_mark);
  }
  if (size && negative) return -*size;
  return size;
}

bool looks_like_number(std::string_view text) {
  return parse_number(text, '.') || parse_number(text, ',');
}

std::string_view without_percent_sign(std::string_view text) {
  for (const std::string_view sign : {"%", "\uFF05"}) {
    if (text.ends_with(sign)) return without_padding(text.substr(0, text.size() - sign.size()));
  }
  return text;
}

bool looks_like_amount(std::string_view text) {
  return looks_like_number(without_percent_sign(text));
}

std::string format_number(double value) {
  if (std::isnan(value)) return "nan";
  std::array<char, 32> digits{};
  char* const first = digits.data();
  char* const last = first + digits.size();
  const bool whole = value == std::round(value) && std::abs(value) <= 1e15;
  const auto result =
      whole ? std::to_chars(first, last, value, std::chars_format::fixed) : std::to_chars(first, last, value);
  return {first, result.ptr};
}

bool looks_like_formula(std::string_view text) {
  const std::size_t start = text.find_first_not_of("' \t\r\n");
  return start != std::string_view::npos &&
         std::string_view("=+-@").find(text[start]) != std::string_view::npos;
}

bool is_missing_number(std::string_view cell) {
  if (cell.size() > 4) return false;
  const std::string word = folded_name(cell);
  return word.empty() || word == "na" || word == "n/a" || word == "#n/a" || word == "nan" || word == "null" ||
         word == "-";
}

}  // namespace sober
