#include "sober/core/options.hpp"

#include <fmt/format.h>

#include "sober/core/config_value.hpp"
#include "sober/core/error.hpp"
#include "sober/core/spelling.hpp"

namespace sober {

void OptionChecker::flag(std::string_view key, bool& value) {
  values_[std::string(key)] = fmt::to_string(value);
}

void OptionChecker::integer(std::string_view key, Index& value, Index lowest, Index highest) {
  values_[std::string(key)] = fmt::to_string(value);
  if (value < lowest || value > highest) refuse(key, integer_rule(lowest, highest));
}

void OptionChecker::real(std::string_view key, double& value, double lowest, double highest) {
  values_[std::string(key)] = fmt::to_string(value);
  if (!(value >= lowest && value <= highest)) refuse(key, real_rule(lowest, highest));
}

void OptionChecker::one_of(std::string_view key, std::size_t& position,
                           const std::vector<std::string_view>& names) {
  const bool known = position < names.size();
  values_[std::string(key)] = known ? std::string(names[position]) : fmt::to_string(position);
  if (!known) refuse(key, "it must be one of " + comma_separated(names));
}

void OptionChecker::refuse(std::string_view key, std::string_view rule) {
  throw InputError(fmt::format("the option {} is {}, but {}", key, values_[std::string(key)], rule));
}

std::string integer_rule(Index lowest, Index highest) {
  return fmt::format("it must be a whole number from {} to {}", lowest, highest);
}

std::string real_rule(double lowest, double highest) {
  constexpr double kNoLimit = 1e300;
  std::string rule = "it must be a number";
  const bool has_lowest = lowest > -kNoLimit;
  if (has_lowest)
    rule += (highest < kNoLimit ? " from " : " of at least ") + ConfigValue::of_real(lowest).text;
  if (highest < kNoLimit) rule += (has_lowest ? " to " : " of at most ") + ConfigValue::of_real(highest).text;
  return rule;
}

}  // namespace sober
