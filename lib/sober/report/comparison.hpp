#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sober/report/summary.hpp"
#include "sober/trace/run_figures.hpp"

namespace sober {

/// The runs of one algorithm on one problem.
struct ComparisonCell {
  /// Over the finished runs; empty if there are none.
  std::optional<MeanAndError> figure = {};
  Index seeds = 0;
  /// Runs that were left out, as they have not finished or have no figure.
  Index unfinished = 0;
  /// By the mean, from 1. Ties share their mean rank.
  std::optional<double> rank = {};
};

struct ComparisonRow {
  std::string label;
  /// One for each problem.
  std::vector<ComparisonCell> cells = {};
  /// Over the problems on which it has a rank, and their number.
  std::optional<double> mean_rank = {};
  Index ranked = 0;
};

struct ComparisonTable {
  /// "quality" or "overhead".
  std::string measure;
  /// For each problem, what its figures are.
  std::vector<std::string> metrics = {};
  std::vector<ComparisonRow> rows = {};
};

struct Comparison {
  std::vector<std::string> problems;
  ComparisonTable quality{"quality"};
  ComparisonTable overhead{"overhead"};
  /// Sentences on what was left out or kept apart.
  std::vector<std::string> notes;
};

/// Runs are averaged only if their settings are equal. Other settings of a problem make another column, and
/// other options under one label make another row. With `plain`, best values are not shown as logarithms.
Comparison compare_runs(const std::vector<RunFigures>& runs, bool plain = false);

}  // namespace sober
