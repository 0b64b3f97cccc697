#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <vector>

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
  /// For several objectives or a target, they take the place of `kind`. See adapt_to_aims.
  std::string own_name = {};
  std::function<std::optional<double>(const RunFigures&)> own_figure = {};

  /// Such as "log10 min".
  [[nodiscard]] std::string name() const;
  /// Logarithms are floored at −16. Empty if the run has no such figure.
  [[nodiscard]] std::optional<double> of(const RunFigures& run) const;
  /// Smaller is better. Empty for an evidence whose true value is not known.
  [[nodiscard]] std::optional<double> loss(double figure) const;
};

/// With `plain`, best values are never shown as logarithms.
Metric metric_for(const RunFigures& run, bool plain);

/// For all the runs of one problem, so that one scale serves them. A front is judged by its hypervolume, as a
/// percentage of the best known unless `plain`; a compromise by its shortfall; a target by its distance.
void adapt_to_aims(Metric& metric, const std::vector<const RunFigures*>& runs, bool plain);

}  // namespace sober
