#pragma once

#include <string>

#include "sober/core/config_value.hpp"

namespace sober {

/// Applies one `--set KEY=VALUE`. The value is YAML. The key is dotted, and may pass through list positions
/// (`algorithms.0.kernel` or `algorithms[0].kernel`) and into the shorthand `problem: ackley`. The position
/// after a list's last adds an item.
void apply_override(ConfigValue& config, const std::string& assignment);

/// Applies one `--fix NAME=VALUE`, as the key `fixed` of that variable. The value is taken as it is spelt.
void apply_fix(ConfigValue& config, const std::string& assignment);

}  // namespace sober
