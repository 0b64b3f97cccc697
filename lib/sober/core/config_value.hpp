#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

/// One node of a config: what the user wrote, or what it resolved to.
struct ConfigValue {
  enum class Kind { null, flag, number, text, list, map };

  Kind kind = Kind::null;
  /// A scalar's spelling, kept so that a category such as `007` stays as it was written.
  std::string text = {};
  /// A list's items or a map's entries, in order.
  std::vector<ConfigValue> items = {};
  /// Its key, if it is an entry of a map.
  std::string key = {};
  /// Where it was written: `FILE:LINE` or `--set KEY=VALUE`. Empty for a default.
  std::string place = {};

  static ConfigValue of_flag(bool value);
  static ConfigValue of_integer(std::int64_t value);
  static ConfigValue of_real(double value);
  static ConfigValue of_text(std::string value);
  /// An unquoted scalar, typed by YAML 1.2's rules.
  static ConfigValue of_plain(std::string spelling);

  [[nodiscard]] bool is_scalar() const {
    return kind == Kind::flag || kind == Kind::number || kind == Kind::text;
  }
  /// These go by the spelling, so `"200"`, `2e2` and `200.0` are all the integer 200, and `yes` is true.
  [[nodiscard]] std::optional<bool> as_flag() const;
  [[nodiscard]] std::optional<std::int64_t> as_integer() const;
  [[nodiscard]] std::optional<double> as_real() const;

  [[nodiscard]] const ConfigValue* find(std::string_view name) const;
  [[nodiscard]] ConfigValue* find(std::string_view name);
  /// Adds an entry to a map, or replaces the one of that name.
  ConfigValue& set(std::string_view name, ConfigValue value);

  /// Turns the shorthand `ackley` into `{name: ackley}`, and nothing into an empty map.
  void expand_shorthand();
  /// A short form for messages.
  [[nodiscard]] std::string describe() const;
};

}  // namespace sober
