#include "sober/trace/trace_json.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <stdexcept>

#include "sober/space/pool.hpp"
#include "sober/tables/point_table.hpp"

namespace sober {
namespace {

Json whole_or_real_json(double number) {
  const bool whole = number == std::floor(number) && std::abs(number) <= 0x1p53;
  return whole ? Json(static_cast<std::int64_t>(number)) : Json(number);
}

Json category_to_json(const Category& category) {
  return category.number ? whole_or_real_json(*category.number) : Json(category.label);
}

Json coordinate_to_json(const Variable& variable, double coordinate) {
  if (variable.type == VariableType::continuous) return coordinate;
  if (variable.type != VariableType::categorical) return whole_or_real_json(coordinate);
  return category_to_json(variable.categories.at(static_cast<std::size_t>(coordinate)));
}

double coordinate_from_json(const Variable& variable, const Json& json) {
  if (variable.type != VariableType::categorical) return json.get<double>();
  const auto& categories = variable.categories;
  const auto found = std::find_if(categories.begin(), categories.end(), [&](const Category& category) {
    return json.is_string() ? category.label == json.get_ref<const std::string&>()
                            : category.number == json.get<double>();
  });
  if (found == categories.end())
    throw std::invalid_argument(variable.name + " has no category " + json_text(json));
  return static_cast<double>(found - categories.begin());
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
  if (space.pool()) {
    for (const Category& cell : pool_cells(*space.pool(), point)) json.push_back(category_to_json(cell));
    return json;
  }
  for (Index i = 0; i < space.dimension(); ++i)
    json.push_back(coordinate_to_json(space.variable(i), point[i]));
  return json;
}

Vector point_from_json(const Space& space, const Json& json) {
  const auto& items = json.get_ref<const Json::array_t&>();
  if (space.pool()) {
    const auto position = space.pool()->position_of_row(json.at(0).get<double>());
    if (!position) throw std::invalid_argument("the pool has no row " + json_text(json.at(0)));
    return Vector::Constant(1, static_cast<double>(*position));
  }
  if (std::ssize(items) != space.dimension()) throw std::invalid_argument("a point has the wrong length");
  Vector point(space.dimension());
  for (Index i = 0; i < point.size(); ++i) point[i] = coordinate_from_json(space.variable(i), items[i]);
  if (const auto rule = space.violation(point)) throw std::invalid_argument(*rule);
  return point;
}

Json config_to_json(const ConfigValue& value) {
  using Kind = ConfigValue::Kind;
  if (value.kind == Kind::null) return nullptr;
  if (value.kind == Kind::flag) return value.as_flag().value();
  if (value.kind == Kind::number) {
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
