#include "sober/core/config_value.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

namespace sober {
namespace {

std::string folded_spelling(std::string spelling) {
  for (char& letter : spelling) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return spelling;
}

template <class Number>
std::optional<Number> read_whole_spelling(std::string_view spelling) {
  if (spelling.starts_with('+') && !spelling.starts_with("+-")) spelling.remove_prefix(1);
  Number number{};
  const char* end = spelling.data() + spelling.size();
  const auto read = std::from_chars(spelling.data(), end, number);
  if (read.ec != std::errc() || read.ptr != end) return std::nullopt;
  return number;
}

}  // namespace

ConfigValue ConfigValue::of_flag(bool value) {
  return {Kind::flag, value ? "true" : "false"};
}

ConfigValue ConfigValue::of_integer(std::int64_t value) {
  return {Kind::number, std::to_string(value)};
}

ConfigValue ConfigValue::of_real(double value) {
  if (std::isinf(value)) return {Kind::number, value > 0 ? ".inf" : "-.inf"};
  std::array<char, 32> buffer{};
  std::string spelling(buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value).ptr);
  // YAML 1.1 readers, such as Python's, take 1e-08 for text and 1.0e-08 for a number.
  const std::size_t exponent = spelling.find('e');
  if (exponent != std::string::npos && spelling.find('.') == std::string::npos)
    spelling.insert(exponent, ".0");
  return {Kind::number, std::move(spelling)};
}

ConfigValue ConfigValue::of_text(std::string value) {
  return {Kind::text, std::move(value)};
}

ConfigValue ConfigValue::of_plain(std::string spelling) {
  ConfigValue value = of_text(std::move(spelling));
  const std::string folded = folded_spelling(value.text);
  if (folded == "true" || folded == "false") value.kind = Kind::flag;
  if (value.as_real()) value.kind = Kind::number;
  return value;
}

std::optional<bool> ConfigValue::as_flag() const {
  const std::string folded = folded_spelling(text);
  if (folded == "true" || folded == "yes" || folded == "on") return true;
  if (folded == "false" || folded == "no" || folded == "off") return false;
  return std::nullopt;
}

std::optional<std::int64_t> ConfigValue::as_integer() const {
  if (const auto whole = read_whole_spelling<std::int64_t>(text)) return whole;
  const auto real = as_real();
  if (!real || std::abs(*real) > 0x1p53 || *real != std::floor(*real)) return std::nullopt;
  return static_cast<std::int64_t>(*real);
}

std::optional<double> ConfigValue::as_real() const {
  const std::string folded = folded_spelling(text);
  if (folded == ".inf" || folded == "+.inf") return std::numeric_limits<double>::infinity();
  if (folded == "-.inf") return -std::numeric_limits<double>::infinity();
  const auto real = read_whole_spelling<double>(text);
  return real && std::isfinite(*real) ? real : std::nullopt;
}

const ConfigValue* ConfigValue::find(std::string_view name) const {
  if (kind != Kind::map) return nullptr;
  const auto found =
      std::find_if(items.begin(), items.end(), [&](const auto& item) { return item.key == name; });
  return found == items.end() ? nullptr : &*found;
}

ConfigValue* ConfigValue::find(std::string_view name) {
  const ConfigValue* found = std::as_const(*this).find(name);
  return found == nullptr ? nullptr : &items[found - items.data()];
}

ConfigValue& ConfigValue::set(std::string_view name, ConfigValue value) {
  value.key = name;
  ConfigValue* slot = find(name);
  if (slot == nullptr) slot = &items.emplace_back();
  return *slot = std::move(value);
}

void ConfigValue::expand_shorthand() {
  if (kind == Kind::list || kind == Kind::map) return;
  const ConfigValue name = *this;
  kind = Kind::map;
  text.clear();
  if (name.is_scalar()) set("name", name);
}

std::string ConfigValue::describe() const {
  constexpr std::size_t kLongest = 60;
  if (kind == Kind::null) return "empty";
  if (kind == Kind::list) return items.empty() ? "an empty list" : "a list";
  if (kind == Kind::map) return "a map";
  const std::string shown = text.size() > kLongest ? text.substr(0, kLongest) + "..." : text;
  return kind == Kind::text ? "'" + shown + "'" : shown;
}

}  // namespace sober
