#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "sober/trace/run_figures.hpp"

namespace sober {

/// How a problem's runs are reported in a table.
struct Metric {
  enum class Kind { value, log10, minus_log10, log_evidence };

  /// The benchmark's name, or for a user's problem that of its output folder.
  std::string title;
  /// Benchmarks come in the paper's order, and other problems after them.
  std::size_t order = 0;
  Kind kind = Kind::value;
  Goal goal = Goal::minimize;
  std::optional<double> true_log_evidence = {};

  /// Such as "log10 min".
  [[nodiscard]] std::string name() const;
  /// Logarithms are floored at −16. Empty if the run has no such figure.
  [[nodiscard]] std::optional<double> of(const RunFigures& run) const;
  /// Smaller is better. Empty for an evidence whose true value is not known.
  [[nodiscard]] std::optional<double> loss(double figure) const;
};

/// With `plain`, best values are never shown as logarithms.
Metric metric_for(const RunFigures& run, bool plain);

}  // namespace sober
