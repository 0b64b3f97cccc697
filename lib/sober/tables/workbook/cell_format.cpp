#include "sober/tables/workbook/cell_format.hpp"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <optional>

#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

constexpr std::size_t kCellEscapeLength = std::string_view("_x000D_").size();

std::optional<std::uint16_t> leading_cell_escape(std::string_view text) {
  if (text.size() < kCellEscapeLength || !text.starts_with("_x")) return std::nullopt;
  std::uint16_t code = 0;
  const char* end = &text[kCellEscapeLength - 1];
  if (*end != '_' || std::from_chars(&text[2], end, code, 16).ptr != end) return std::nullopt;
  return code;
}

/// A format's code without its literal text, colours and conditions, in small letters.
std::string active_format_letters(std::string_view code) {
  std::string active;
  for (std::size_t i = 0; i < code.size(); ++i) {
    if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else if (code[i] == '"' || code[i] == '[') {
      const std::size_t end = std::min(code.find(code[i] == '"' ? '"' : ']', i + 1), code.size());
      // [h] and [mm] are elapsed times.
      if (code[i] == '[' && code.find_first_not_of("hmsHMS", i + 1) == end) active += 'h';
      i = end;
    } else {
      active += code[i];
    }
  }
  return folded_name(active);
}

}  // namespace

CellFormat builtin_cell_format(std::size_t id) {
  const auto within = [id](std::size_t first, std::size_t last) { return id >= first && id <= last; };
  // ECMA-376 numbers them; from 50 on, and from 27 to 36, they are East Asian and Thai.
  if (within(9, 10) || within(67, 68)) return CellFormat::percent;
  const bool is_date = within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58) || within(71, 81);
  return is_date ? CellFormat::date : CellFormat::plain;
}

CellFormat custom_cell_format(std::string_view code) {
  const std::string letters = active_format_letters(code);
  if (letters.find('%') != std::string::npos) return CellFormat::percent;
  // With # or a leading 0 it is a number's format, whose letters are a unit that lacks its quotes.
  const std::size_t first = letters.find_first_of("ymdhs0#");
  const bool is_date = first != std::string::npos && letters[first] != '0' && letters[first] != '#';
  return is_date && !letters.starts_with("standard") ? CellFormat::date : CellFormat::plain;
}

double with_point_moved(double value, int places) {
  if (!std::isfinite(value)) return value;
  std::array<char, 32> buffer{};
  const std::string digits(
      buffer.data(),
      std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, std::chars_format::scientific).ptr);
  const std::size_t mark = digits.find('e');
  const int exponent = std::stoi(digits.substr(mark + 1)) + places;
  return parse_number(fmt::format("{}e{}", digits.substr(0, mark), exponent))
      .value_or(value * std::pow(10.0, places));
}

std::string date_text(double days, bool counts_from_1904) {
  namespace chrono = std::chrono;
  constexpr double kDaysToYear10000 = 2'958'466;
  constexpr double kSecondsInDay = 86'400;
  if (!(days >= 0 && days < kDaysToYear10000)) return "a date out of range";
  const chrono::seconds elapsed(std::llround(days * kSecondsInDay));
  const auto whole_days = chrono::floor<chrono::days>(elapsed);
  const chrono::hh_mm_ss clock(elapsed - whole_days);
  std::string time = fmt::format("{:02}:{:02}:{:02}", clock.hours().count(), clock.minutes().count(),
                                 clock.seconds().count());
  if (whole_days.count() == 0) return time;
  const chrono::sys_days origin =
      counts_from_1904 ? chrono::year(1904) / 1 / 1 : chrono::year(1899) / 12 / 30;
  const chrono::year_month_day date(origin + whole_days);
  return fmt::format("{}-{:02}-{:02}{}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()), elapsed == whole_days ? "" : " " + time);
}

std::string unescaped_cell_text(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const auto code = leading_cell_escape(text);
    if (code && *code != 0 && utf8proc_codepoint_valid(*code)) {
      std::array<utf8proc_uint8_t, 4> bytes{};
      plain.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(*code, bytes.data()));
      text.remove_prefix(kCellEscapeLength);
    } else {
      plain += text.front();
      text.remove_prefix(1);
    }
    if (plain.back() != '\r') continue;
    plain.back() = '\n';
    if (text.starts_with('\n')) text.remove_prefix(1);
  }
  return plain;
}

std::string escaped_cell_text(std::string_view text) {
  std::string escaped;
  for (; !text.empty(); text.remove_prefix(1)) {
    if (leading_cell_escape(text)) escaped += "_x005F";
    escaped += text.front();
  }
  return escaped;
}

}  // namespace sober
