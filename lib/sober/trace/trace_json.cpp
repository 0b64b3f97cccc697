#include "sober/trace/trace_json.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

Json whole_or_real_json(double number) {
  const bool whole = number == std::floor(number) && std::abs(number) <= 0x1p53;
  return whole ? Json(static_cast<std::int64_t>(number)) : Json(number);
}

/// A number if it would be written just so, as 1.0 and 9007199254740993 are. Otherwise text, as 2.10 and 007
/// must be.
Json spelt_json(std::string_view spelling) {
  const Json number = Json::parse(spelling, nullptr, false);
  return number.is_number() && number.dump() == spelling ? number : Json(std::string(spelling));
}

/// Whether it is spelt as sober-run itself would spell it, so that no spelling is lost with it as a number.
bool is_plainly_spelt(std::string_view spelling, double number) {
  return spelling == format_number(number) || spelling == ConfigValue::of_real(number).text;
}

Json shown_to_json(const ShownValue& value) {
  if (value.is_absent) return nullptr;
  if (!value.number) return std::string(value.label);
  if (!value.label.empty() && !is_plainly_spelt(value.label, *value.number)) return spelt_json(value.label);
  return value.is_exact ? whole_or_real_json(*value.number) : Json(*value.number);
}

}  // namespace

Json number_to_json(double number) {
  if (std::isnan(number)) return nullptr;
  if (std::isinf(number)) return number > 0 ? "inf" : "-inf";
  return number;
}

double number_from_json(const Json& json) {
  if (json.is_null()) return std::numeric_limits<double>::quiet_NaN();
  if (json.is_string() && json == "inf") return kInfinity;
  if (json.is_string() && json == "-inf") return -kInfinity;
  return json.get<double>();
}

Json numbers_to_json(const VectorView& numbers) {
  Json json = Json::array();
  for (Index i = 0; i < numbers.size(); ++i) json.push_back(number_to_json(numbers[i]));
  return json;
}

Vector numbers_from_json(const Json& json) {
  const auto& items = json.get_ref<const Json::array_t&>();
  Vector numbers(std::ssize(items));
  for (Index i = 0; i < numbers.size(); ++i) numbers[i] = number_from_json(items[i]);
  return numbers;
}

Json point_to_json(const Space& space, const VectorView& point) {
  Json json = Json::array();
  for (const ShownValue& value : space.shown(point)) json.push_back(shown_to_json(value));
  return json;
}

Vector point_from_json(const Space& space, const Json& json) {
  std::vector<ShownValue> values;
  for (const Json& item : json.get_ref<const Json::array_t&>()) {
    values.push_back(item.is_null()     ? ShownValue{.is_absent = true}
                     : item.is_string() ? ShownValue{item.get_ref<const std::string&>()}
                                        : ShownValue{.number = item.get<double>()});
  }
  return space.point_of(values);
}

Json named_point_to_json(const Space& space, const VectorView& point) {
  const std::vector<std::string> names = space.column_names();
  const Json values = point_to_json(space, point);
  Json object = Json::object();
  for (std::size_t i = 0; i < names.size(); ++i) object[names[i]] = values.at(i);
  return object;
}

Vector named_point_from_json(const Space& space, const Json& json) {
  Json values = Json::array();
  for (const std::string& name : space.column_names()) values.push_back(json.at(name));
  return point_from_json(space, values);
}

Json config_to_json(const ConfigValue& value) {
  using Kind = ConfigValue::Kind;
  if (value.kind == Kind::null) return nullptr;
  if (value.kind == Kind::flag && (value.text == "true" || value.text == "false"))
    return value.text == "true";
  if (value.kind == Kind::number) {
    // Only a category has a spelling that matters, and it is an item of a list or a `fixed` value.
    const bool may_be_category = value.key.empty() || value.key == "fixed";
    if (may_be_category && !is_plainly_spelt(value.text, value.as_real().value()))
      return spelt_json(value.text);
    if (const auto whole = value.as_integer()) return *whole;
    if (const double real = value.as_real().value(); std::isfinite(real)) return real;
  }
  if (value.is_scalar()) return value.text;
  Json json = value.kind == Kind::list ? Json::array() : Json::object();
  for (const ConfigValue& item : value.items) {
    if (value.kind == Kind::list) {
      json.push_back(config_to_json(item));
    } else {
      json[item.key] = config_to_json(item);
    }
  }
  return json;
}

ConfigValue config_from_json(const Json& json) {
  if (json.is_null()) return {};
  if (json.is_string()) return ConfigValue::of_text(json.get<std::string>());
  if (json.is_primitive()) return ConfigValue::of_plain(json.dump());
  ConfigValue value{json.is_array() ? ConfigValue::Kind::list : ConfigValue::Kind::map};
  for (auto item = json.begin(); item != json.end(); ++item) {
    value.items.push_back(config_from_json(*item));
    if (json.is_object()) value.items.back().key = item.key();
  }
  return value;
}

std::string json_text(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace sober
