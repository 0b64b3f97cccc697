#pragma once

#include <filesystem>
#include <string>

#include "sober/core/load_reporter.hpp"
#include "sober/problems/battery.hpp"

namespace sober {

/// An impedance spectrum in hertz and ohms, from a table or a potentiostat's export (docs/battery.md). A
/// notice says which columns were taken, and how. `sheet` is that of a workbook. Throws InputError.
Spectrum read_spectrum(const std::filesystem::path& file, const std::string& sheet = {},
                       const LoadReporter& reporter = {});

/// Likewise from bytes in memory; `source` names them in messages.
Spectrum parse_spectrum(const std::string& bytes, const std::string& source,
                        const LoadReporter& reporter = {});

/// Throws InputError, naming `source`, if it has too few or too many points, or no circuit could fit it.
void check_spectrum(const Spectrum& spectrum, const std::string& source);

}  // namespace sober
