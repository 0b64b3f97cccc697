#pragma once

#include "sober/config/config_section.hpp"
#include "sober/problems/battery.hpp"

namespace sober {

/// The problem `ecm`, from the keys `spectrum`, `sheet` and `pairs`.
Problem read_battery_problem(ConfigSection& config);
/// The benchmark with 2 or 5 pairs. `spectrum` or `pairs` turns it into the problem `ecm`.
Problem read_battery_benchmark(ConfigSection& config, Index pairs);

}  // namespace sober
