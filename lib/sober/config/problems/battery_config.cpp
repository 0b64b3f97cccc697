#include "sober/config/problems/battery_config.hpp"

#include <fmt/format.h>

#include <string>

#include "sober/core/selection.hpp"
#include "sober/tables/spectrum_file.hpp"

namespace sober {
namespace {

constexpr Index kMostPairs = 20;

std::string shipped_spectrum(Index pairs) {
  return "ecm_" + std::to_string(pairs) + "rc_spectrum.csv";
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
  const Spectrum spectrum =
      read_spectrum(file, config.optional_text("sheet").value_or(""), config.reporter());
  return battery_problem(capacitive_part(spectrum, file.string(), config.reporter()), pairs);
}

}  // namespace

Problem read_battery_problem(ConfigSection& config) {
  return read_measured_battery(config, 2, shipped_spectrum(2));
}

Problem read_battery_benchmark(ConfigSection& config, Index pairs) {
  if (config.has("spectrum") || config.has("pairs"))
    return read_measured_battery(config, pairs, shipped_spectrum(pairs));
  return battery_benchmark(read_spectrum(config.input_file("file", shipped_spectrum(pairs))), pairs);
}

}  // namespace sober
