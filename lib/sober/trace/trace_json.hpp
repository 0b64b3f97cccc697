#pragma once

// How single values are spelt in a trace. The journal and commands spell them the same way.

#include <filesystem>
#include <functional>
#include <nlohmann/json.hpp>
#include <string>

#include "sober/core/config_value.hpp"
#include "sober/space/space.hpp"
#include "sober/trace/trace.hpp"

namespace sober {

using Json = nlohmann::ordered_json;

/// JSON has no NaN or infinity: they are null, "inf" and "-inf".
Json number_to_json(double number);
double number_from_json(const Json& json);
Json numbers_to_json(const VectorView& numbers);
Vector numbers_from_json(const Json& json);

/// An array with a number or a category's label for each variable. Reading throws std::invalid_argument for
/// a point that is not in the space.
Json point_to_json(const Space& space, const VectorView& point);
Vector point_from_json(const Space& space, const Json& json);
/// The same as an object, by name.
Json named_point_to_json(const Space& space, const VectorView& point);
Vector named_point_from_json(const Space& space, const Json& json);

Json config_to_json(const ConfigValue& value);
ConfigValue config_from_json(const Json& json);

/// A round by itself; defined with the trace's writer and reader. Reading throws std::invalid_argument or a
/// JSON error if it is damaged.
Json round_to_json(const Iteration& round, Index index, const Space& space, const Aims* aims = nullptr);
Iteration round_from_json(const Json& json, Goal goal, const Space& space, const Aims* aims = nullptr);

/// Parses a trace, without what `keep` (which may be null) refuses, checks its format and passes it to `use`.
/// A JSON error or std::invalid_argument becomes an InputError that names the file as damaged.
void read_trace_json(const std::filesystem::path& file, const Json::parser_callback_t& keep,
                     const std::function<void(const Json&)>& use);
/// From a whole trace.
RunDescription description_from_json(const Json& json);
RunStatus status_from_json(const Json& json);

/// Throws std::invalid_argument for text that is deeper or wider than a trace may be. Call it before parsing:
/// copying and printing JSON values recurse, and an object takes time in the square of its number of keys.
void check_json_limits(const std::string& text);

/// On one line. Bytes that are not UTF-8, as a failed command may print, become U+FFFD.
std::string json_text(const Json& json);

}  // namespace sober
