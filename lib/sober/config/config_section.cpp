#include "sober/config/config_section.hpp"

#include <algorithm>
#include <cmath>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/spelling.hpp"
#include "sober/index/index_description.hpp"

namespace sober {
namespace {

[[noreturn]] void refuse_config_value(const ConfigValue& value, const std::string& key,
                                      std::string_view rule) {
  throw InputError(value.place + ": " + key + " is " + value.describe() + ", but " + std::string(rule));
}

Index checked_config_integer(const ConfigValue& value, const std::string& key, Index lowest, Index highest) {
  const auto number = value.as_integer();
  if (number && *number >= lowest && *number <= highest) return *number;
  refuse_config_value(value, key, integer_rule(lowest, highest));
}

double checked_config_real(const ConfigValue& value, const std::string& key, double lowest, double highest) {
  const auto number = value.as_real();
  if (number && *number >= lowest && *number <= highest) return *number;
  std::string rule = real_rule(lowest, highest);
  if (!number && value.text.find(',') != std::string::npos) rule += ", with a decimal point and no comma";
  refuse_config_value(value, key, rule);
}

const ConfigValue& checked_config_scalar(const ConfigValue& value, const std::string& key) {
  if (value.is_scalar()) return value;
  refuse_config_value(value, key, "it must be text (in quotes, if it is `null` or starts with a bracket)");
}

template <class Item, class Convert>
ConfigValue config_list_of(const std::vector<Item>& items, Convert convert) {
  ConfigValue list{ConfigValue::Kind::list};
  for (const Item& item : items) list.items.push_back(convert(item));
  return list;
}

template <class Item, class Check>
std::vector<Item> checked_config_items(const ConfigValue& list, const std::string& key, Check check) {
  std::vector<Item> items;
  for (const ConfigValue& item : list.items)
    items.push_back(check(item, key + "." + std::to_string(items.size())));
  return items;
}

std::string spelling_hint(std::string_view word, const std::vector<std::string_view>& names) {
  const auto nearest = nearest_name(word, names);
  return nearest ? " Did you mean '" + std::string(*nearest) + "'?" : "";
}

}  // namespace

ConfigSection::ConfigSection(ConfigValue map, SearchPaths paths, std::string path)
    : given_(std::move(map)), paths_(std::move(paths)), path_(std::move(path)) {
  if (!path_.empty()) given_.expand_shorthand();
  if (given_.kind != ConfigValue::Kind::map) {
    refuse_config_value(given_, path_.empty() ? "the config" : path_,
                        "it must be a map of `key: value` entries");
  }
}

void ConfigSection::require(std::string_view key) {
  if (has(key)) return;
  for (const ConfigValue& entry : given_.items) {
    if (std::find(known_.begin(), known_.end(), entry.key) == known_.end() &&
        nearest_name(entry.key, {key})) {
      throw InputError(entry.place + ": " + dotted(key) + " is required, and there is only '" +
                       dotted(entry.key) + "'." + spelling_hint(entry.key, {key}));
    }
  }
  throw InputError(given_.place + ": " + dotted(key) + " is required, but it is missing");
}

void ConfigSection::flag(std::string_view key, bool& value) {
  if (const ConfigValue* given = declare(key)) {
    const auto truth = given->as_flag();
    if (!truth) refuse(key, "it must be true or false");
    value = *truth;
  }
  resolved_.set(key, ConfigValue::of_flag(value));
}

void ConfigSection::integer(std::string_view key, Index& value, Index lowest, Index highest) {
  if (const ConfigValue* given = declare(key))
    value = checked_config_integer(*given, dotted(key), lowest, highest);
  resolved_.set(key, ConfigValue::of_integer(value));
}

void ConfigSection::real(std::string_view key, double& value, double lowest, double highest) {
  if (const ConfigValue* given = declare(key))
    value = checked_config_real(*given, dotted(key), lowest, highest);
  resolved_.set(key, ConfigValue::of_real(value));
}

void ConfigSection::one_of(std::string_view key, std::size_t& position,
                           const std::vector<std::string_view>& names) {
  if (const ConfigValue* given = declare(key)) {
    position = std::find(names.begin(), names.end(), given->text) - names.begin();
    if (position == names.size()) {
      refuse(key, "it must be one of " + comma_separated(names) + "." + spelling_hint(given->text, names));
    }
  }
  resolved_.set(key, ConfigValue::of_text(std::string(names.at(position))));
}

void ConfigSection::text(std::string_view key, std::string& value) {
  if (const ConfigValue* given = declare(key)) value = checked_config_scalar(*given, dotted(key)).text;
  resolved_.set(key, ConfigValue::of_text(value));
}

std::optional<double> ConfigSection::optional_real(std::string_view key, double lowest, double highest) {
  if (declare(key) == nullptr) return std::nullopt;
  double value = 0;
  real(key, value, lowest, highest);
  return value;
}

std::optional<std::string> ConfigSection::optional_text(std::string_view key) {
  if (declare(key) == nullptr) return std::nullopt;
  std::string value;
  text(key, value);
  return value;
}

void ConfigSection::integers(std::string_view key, Indices& values, Index lowest, Index highest) {
  if (const ConfigValue* list = declare_list(key)) {
    values = checked_config_items<Index>(*list, dotted(key),
                                         [&](const ConfigValue& item, const std::string& name) {
                                           return checked_config_integer(item, name, lowest, highest);
                                         });
  }
  resolved_.set(key, config_list_of(values, ConfigValue::of_integer));
}

void ConfigSection::reals(std::string_view key, std::vector<double>& values, double lowest, double highest) {
  if (const ConfigValue* list = declare_list(key)) {
    values = checked_config_items<double>(*list, dotted(key),
                                          [&](const ConfigValue& item, const std::string& name) {
                                            return checked_config_real(item, name, lowest, highest);
                                          });
  }
  resolved_.set(key, config_list_of(values, ConfigValue::of_real));
}

void ConfigSection::texts(std::string_view key, std::vector<std::string>& values) {
  if (has(key)) values.clear();
  for (const ConfigValue& item : scalars(key)) values.push_back(item.text);
  resolved_.set(key, config_list_of(values, ConfigValue::of_text));
}

std::optional<ConfigValue> ConfigSection::scalar(std::string_view key) {
  const ConfigValue* given = declare(key);
  if (given == nullptr) return std::nullopt;
  return resolved_.set(key, checked_config_scalar(*given, dotted(key)));
}

std::vector<ConfigValue> ConfigSection::scalars(std::string_view key) {
  const ConfigValue* list = declare_list(key);
  if (list == nullptr) return {};
  resolved_.set(key, *list);
  return checked_config_items<ConfigValue>(*list, dotted(key), checked_config_scalar);
}

ConfigSection& ConfigSection::section(std::string_view key) {
  const ConfigValue* given = declare(key);
  if (const auto known = children_.find(key); known != children_.end()) return *known->second.at(0);
  resolved_.set(key, {ConfigValue::Kind::map});
  return add_child(key, given != nullptr ? *given : ConfigValue{}, dotted(key));
}

std::vector<std::reference_wrapper<ConfigSection>> ConfigSection::sections(
    std::string_view key, const std::vector<std::string>& default_names) {
  std::vector<ConfigValue> items = config_list_of(default_names, ConfigValue::of_text).items;
  if (const ConfigValue* given = declare(key)) {
    if (given->kind == ConfigValue::Kind::null) refuse(key, "it must be a list");
    items = given->kind == ConfigValue::Kind::list ? given->items : std::vector{*given};
  }
  resolved_.set(key, {ConfigValue::Kind::list});
  auto& children = children_[std::string(key)];
  for (std::size_t i = children.size(); i < items.size(); ++i) {
    add_child(key, std::move(items[i]), dotted(key) + "." + std::to_string(i));
  }
  std::vector<std::reference_wrapper<ConfigSection>> list;
  for (const auto& child : children) list.emplace_back(*child);
  return list;
}

std::filesystem::path ConfigSection::input_file(std::string_view key, std::string_view default_file) {
  if (default_file.empty()) require(key);
  std::string name(default_file);
  text(key, name);
  if (name.empty()) refuse(key, "it must name a file");
  std::string tried;
  for (const auto& candidate :
       paths_.candidates(name, has(key) && given_.find(key)->place.starts_with("--set "))) {
    std::error_code error;
    if (std::filesystem::is_regular_file(candidate, error) || is_index(candidate)) {
      resolved_.set(key, ConfigValue::of_text(candidate.string()));
      return files_[dotted(key)] = candidate;
    }
    tried += "\n  " + candidate.string();
  }
  refuse(key,
         "there is no such file. Looked for:" + tried +
             "\nscripts/fetch_data.sh downloads the public data sets; --data-dir or SOBER_DATA_DIR names "
             "the folder that holds them.");
}

void ConfigSection::refuse(std::string_view key, std::string_view rule) {
  if (const ConfigValue* given = given_.find(key)) refuse_config_value(*given, dotted(key), rule);
  const ConfigValue* value = resolved_.find(key);
  throw InputError(given_.place + ": " + dotted(key) + " is " +
                   (value != nullptr ? value->describe() + " by default" : "not given") + ", but " +
                   std::string(rule));
}

void ConfigSection::refuse_section(std::string_view reason) const {
  throw InputError(given_.place + ": " + (path_.empty() ? "" : path_ + ": ") + std::string(reason));
}

void ConfigSection::refuse_unknown_keys() const {
  const std::vector<std::string_view> names(known_.begin(), known_.end());
  for (const ConfigValue& entry : given_.items) {
    if (std::find(names.begin(), names.end(), entry.key) != names.end()) continue;
    throw InputError(entry.place + ": unknown key " + ConfigValue::of_text(dotted(entry.key)).describe() +
                     "." + spelling_hint(entry.key, names) + " The keys here are " + comma_separated(names) +
                     ".");
  }
  for (const auto& group : children_) {
    for (const auto& child : group.second) child->refuse_unknown_keys();
  }
}

ConfigValue ConfigSection::resolved() const {
  ConfigValue map = resolved_;
  for (ConfigValue& entry : map.items) {
    if (const ConfigValue* given = given_.find(entry.key)) entry.place = given->place;
  }
  for (const auto& [key, children] : children_) {
    for (const auto& child : children) {
      ConfigValue& slot = *map.find(key);
      if (slot.kind == ConfigValue::Kind::list) {
        slot.items.push_back(child->resolved());
      } else {
        map.set(key, child->resolved());
      }
    }
  }
  return map;
}

std::map<std::string, std::filesystem::path> ConfigSection::input_files() const {
  auto files = files_;
  for (const auto& group : children_) {
    for (const auto& child : group.second) files.merge(child->input_files());
  }
  return files;
}

const ConfigValue* ConfigSection::declare(std::string_view key) {
  if (std::find(known_.begin(), known_.end(), key) == known_.end()) known_.emplace_back(key);
  return given_.find(key);
}

const ConfigValue* ConfigSection::declare_list(std::string_view key) {
  const ConfigValue* given = declare(key);
  if (given != nullptr && given->kind != ConfigValue::Kind::list)
    refuse(key, "it must be a list, in [brackets]");
  return given;
}

std::string ConfigSection::dotted(std::string_view key) const {
  return path_.empty() ? std::string(key) : path_ + "." + std::string(key);
}

ConfigSection& ConfigSection::add_child(std::string_view key, ConfigValue value, const std::string& path) {
  if (value.place.empty()) value.place = given_.place;
  auto child = std::make_unique<ConfigSection>(std::move(value), paths_, path);
  return *children_[std::string(key)].emplace_back(std::move(child));
}

}  // namespace sober
