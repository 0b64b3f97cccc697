#include "sober/config/config_override.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "sober/config/config_yaml.hpp"
#include "sober/core/error.hpp"
#include "sober/core/spelling.hpp"

namespace sober {
namespace {

std::vector<std::string> override_steps(const std::string& key, const std::string& place) {
  std::vector<std::string> steps(1);
  for (const char letter : key) {
    if (letter == '.' || letter == '[') {
      steps.emplace_back();
    } else if (letter != ']' && letter != ' ') {
      steps.back() += letter;
    }
  }
  if (std::find(steps.begin(), steps.end(), "") != steps.end() || steps.size() > kDeepestConfig) {
    throw InputError(
        fmt::format("{}: the key must be at most {} names joined by dots, as in problem.noise_sd", place,
                    kDeepestConfig));
  }
  return steps;
}

ConfigValue& override_list_item(ConfigValue& list, const std::string& step, const std::string& place) {
  const auto position = ConfigValue::of_text(step).as_integer();
  if (!position || *position < 0 || *position > std::ssize(list.items)) {
    throw InputError(
        fmt::format("{}: {} is a list of {}, so it must be followed by a position counted from 0, as in "
                    "{}.0, not by '{}'",
                    place, list.key, list.items.size(), list.key, step));
  }
  if (*position == std::ssize(list.items)) list.items.emplace_back().place = place;
  return list.items[*position];
}

ConfigValue& override_child(ConfigValue& parent, const std::string& step, const std::string& place) {
  using Kind = ConfigValue::Kind;
  if (parent.kind != Kind::list && !parent.key.empty() && ConfigValue::of_text(step).as_integer()) {
    // One item may have been written without brackets.
    ConfigValue list{Kind::list, "", {}, parent.key, parent.place};
    if (parent.kind != Kind::null) list.items.push_back(parent);
    parent = std::move(list);
  }
  if (parent.kind == Kind::list) return override_list_item(parent, step, place);
  if (parent.is_scalar()) {
    parent.expand_shorthand();
    parent.place = place;
  }
  parent.kind = Kind::map;
  if (parent.find(step) == nullptr) parent.set(step, {}).place = place;
  return *parent.find(step);
}

}  // namespace

void apply_override(ConfigValue& config, const std::string& assignment) {
  constexpr std::size_t kLongestShown = 120;
  const std::string place =
      "--set " + assignment.substr(0, kLongestShown) + (assignment.size() > kLongestShown ? "..." : "");
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos) throw InputError(place + ": it must be KEY=VALUE, as in batch_size=50");

  ConfigValue value = parse_yaml(assignment.substr(equals + 1), place, LineNumbers::hidden);
  ConfigValue* slot = &config;
  for (const std::string& step : override_steps(assignment.substr(0, equals), place)) {
    slot = &override_child(*slot, step, place);
  }
  value.key = slot->key;
  *slot = std::move(value);
}

void apply_fix(ConfigValue& config, const std::string& assignment) {
  const std::string place = "--fix " + assignment;
  ConfigValue* problem = config.find("problem");
  ConfigValue* variables = problem != nullptr ? problem->find("variables") : nullptr;
  if (variables == nullptr)
    throw InputError(place + ": only the variables of a `custom` problem can be fixed");
  // One variable needs no brackets.
  const std::span<ConfigValue> list =
      variables->kind == ConfigValue::Kind::list ? std::span(variables->items) : std::span(variables, 1);
  std::vector<std::string_view> names;
  for (ConfigValue& variable : list) {
    const ConfigValue* name = variable.find("name");
    if (name == nullptr) continue;
    // By its start, as a name or a value may hold a = too.
    if (assignment.starts_with(name->text + "=")) {
      const std::string value = assignment.substr(name->text.size() + 1);
      variable.set("fixed", ConfigValue::of_plain(value)).place = place;
      return;
    }
    names.emplace_back(name->text);
  }
  throw InputError(place + ": it must be NAME=VALUE, where NAME is one of " + comma_separated(names));
}

}  // namespace sober
