#pragma once

#include <filesystem>

#include "sober/config/config_section.hpp"
#include "sober/problems/battery.hpp"

namespace sober {

/// From the columns `frequency_hz`, `z_real` and `z_imag`, or else from a table of just three columns in that
/// order. Throws InputError.
Spectrum read_spectrum(const std::filesystem::path& file);

/// The problem `ecm`, from the keys `spectrum` and `pairs`.
Problem read_battery_problem(ConfigSection& config);
/// The benchmark with 2 or 5 pairs. Either of those keys turns it into the problem `ecm`.
Problem read_battery_benchmark(ConfigSection& config, Index pairs);

}  // namespace sober
