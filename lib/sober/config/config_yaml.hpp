#pragma once

#include <cstddef>
#include <string>

#include "sober/core/config_value.hpp"

namespace sober {

inline constexpr std::size_t kLargestConfigBytes = std::size_t{1} << 20;
inline constexpr std::size_t kDeepestConfig = 32;
/// These two count every use of an alias, as a small file can expand without bound.
inline constexpr std::size_t kMostConfigValues = 200'000;
inline constexpr std::size_t kLargestExpandedConfigBytes = std::size_t{16} << 20;

/// Whether a value's place is `origin:LINE`, or `origin` alone.
enum class LineNumbers { shown, hidden };

/// One YAML document, with aliases and merge keys expanded. Throws InputError on bad syntax, a key that is
/// given twice, or input beyond the limits above.
ConfigValue parse_yaml(const std::string& text, const std::string& origin,
                       LineNumbers lines = LineNumbers::shown);

std::string to_yaml(const ConfigValue& value);

}  // namespace sober
