#include "sober/config/problems/battery_config.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/tables/table.hpp"

namespace sober {
namespace {

constexpr std::size_t kFewestFrequencies = 3;
constexpr std::size_t kMostFrequencies = 100'000;
constexpr Index kMostPairs = 20;

std::string shipped_spectrum(Index pairs) {
  return "ecm_" + std::to_string(pairs) + "rc_spectrum.csv";
}

void check_spectrum(const Spectrum& spectrum, const std::string& source) {
  const std::size_t count = spectrum.hertz.size();
  if (count < kFewestFrequencies || count > kMostFrequencies) {
    throw InputError(source + ": it has " + std::to_string(count) + " usable points, but needs from " +
                     std::to_string(kFewestFrequencies) + " to " + std::to_string(kMostFrequencies));
  }
  if (std::ranges::min(spectrum.hertz) == std::ranges::max(spectrum.hertz))
    throw InputError(source + ": all its frequencies are the same");
  if (std::ranges::max(spectrum.real) <= 0) throw InputError(source + ": no real part is above 0");
}

// RC pairs give only Im Z < 0. The leads' inductance turns the highest frequencies above 0; a positive value
// anywhere else is noise, and stays.
Spectrum capacitive_part(Spectrum spectrum, const std::string& source, const LoadReporter& reporter) {
  const Indices order = smallest(from_list(spectrum.hertz), std::ssize(spectrum.hertz));
  if (entries(from_list(spectrum.imaginary), order).head(std::ssize(order) / 2).sum() > 0) {
    reporter.notice(source +
                    ": the imaginary parts are positive at low frequencies, so they are read as -Im Z.");
    for (double& part : spectrum.imaginary) part = -part;
  }
  Indices kept = order;
  while (!kept.empty() && spectrum.imaginary[kept.back()] > 0) kept.pop_back();
  if (kept.size() < order.size()) {
    reporter.notice(
        fmt::format("{}: the highest frequencies are inductive (Im Z > 0), which RC pairs cannot model: {} "
                    "of {} points are left out.",
                    source, order.size() - kept.size(), order.size()));
  }
  for (std::vector<double>* column : {&spectrum.hertz, &spectrum.real, &spectrum.imaginary})
    *column = to_list(entries(from_list(*column), kept));
  check_spectrum(spectrum, source);
  return spectrum;
}

Problem read_measured_battery(ConfigSection& config, Index pairs, const std::string& default_file) {
  const auto file = config.input_file("spectrum", default_file);
  config.integer("pairs", pairs, 1, kMostPairs);
  return battery_problem(capacitive_part(read_spectrum(file), file.string(), config.reporter()), pairs);
}

}  // namespace

Spectrum read_spectrum(const std::filesystem::path& file) {
  const std::vector<std::string> names = {"frequency_hz", "z_real", "z_imag"};
  const Table table = read_table(file, {.expected_columns = names});
  const bool named = std::ranges::all_of(
      names, [&](const std::string& name) { return table.find_column(name).has_value(); });
  if (!named && table.columns() != names.size()) {
    throw InputError(
        fmt::format("{}: it has {} columns. A spectrum needs three (Hz, Re Z, Im Z), or columns named "
                    "frequency_hz, z_real and z_imag",
                    table.source(), table.columns()));
  }
  std::array<std::size_t, 3> positions = {0, 1, 2};
  for (std::size_t k = 0; named && k < names.size(); ++k) positions.at(k) = table.column(names[k]);
  const auto cell = [&](std::size_t row, std::size_t k) {
    const double value = table.number(row, positions.at(k));
    if (k == 0 && value < 1e-30) table.refuse(row, positions[0], "a frequency must be above 0");
    if (std::abs(value) > 1e30) table.refuse(row, positions.at(k), "the value is beyond 1e30");
    return value;
  };
  Spectrum spectrum;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    spectrum.hertz.push_back(cell(row, 0));
    spectrum.real.push_back(cell(row, 1));
    spectrum.imaginary.push_back(cell(row, 2));
  }
  check_spectrum(spectrum, table.source());
  return spectrum;
}

Problem read_battery_problem(ConfigSection& config) {
  return read_measured_battery(config, 2, shipped_spectrum(2));
}

Problem read_battery_benchmark(ConfigSection& config, Index pairs) {
  if (config.has("spectrum") || config.has("pairs"))
    return read_measured_battery(config, pairs, shipped_spectrum(pairs));
  return battery_benchmark(read_spectrum(config.input_file("file", shipped_spectrum(pairs))), pairs);
}

}  // namespace sober
