#include "sober/report/comparison.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <string_view>
#include <tuple>
#include <utility>

#include "sober/algorithms/registry.hpp"
#include "sober/report/benchmark_metric.hpp"
#include "sober/trace/experiment_identity.hpp"

namespace sober {
namespace {

using RunGroup = std::vector<const RunFigures*>;

struct ProblemColumn {
  Metric metric;
  const RunFigures* first;
  /// By label; each group has one set of options.
  std::map<std::string, std::vector<RunGroup>> groups = {};
};

/// A label, and which of its sets of options.
struct AlgorithmRow {
  std::size_t order;
  std::string label;
  std::size_t variant;
};

std::string numbered_title(const std::string& title, std::size_t earlier) {
  return earlier == 0 ? title : title + " #" + std::to_string(earlier + 1);
}

std::string setting_differences(const RunFigures& first, const RunFigures& second, ExperimentPart part) {
  std::string listed;
  for (const std::string& difference : differences_in(part, first.run, second.run))
    listed += (listed.empty() ? "" : "; ") + difference;
  return listed;
}

ProblemColumn& column_of_run(const RunFigures& run, bool plain, std::vector<ProblemColumn>& columns,
                             std::vector<std::string>& notes) {
  Metric metric = metric_for(run, plain);
  const std::string title = metric.title;
  std::vector<const ProblemColumn*> namesakes;
  for (ProblemColumn& column : columns) {
    if (column.first->run.problem == run.run.problem &&
        setting_differences(*column.first, run, ExperimentPart::setting).empty())
      return column;
    if (metric_for(*column.first, plain).title == title) namesakes.push_back(&column);
  }
  metric.title = numbered_title(title, namesakes.size());
  if (!namesakes.empty()) {
    notes.push_back(metric.title + " (" + run.file.string() + ") has other settings than " + title + ": " +
                    setting_differences(*namesakes.front()->first, run, ExperimentPart::setting) + ".");
  }
  return columns.emplace_back(ProblemColumn{std::move(metric), &run});
}

void place_in_column(const RunFigures& run, ProblemColumn& column, std::vector<std::string>& notes) {
  std::vector<RunGroup>& groups = column.groups[run.run.label];
  for (RunGroup& group : groups) {
    if (!setting_differences(*group.front(), run, ExperimentPart::algorithm).empty()) continue;
    const auto twin =
        std::ranges::find_if(group, [&](const RunFigures* other) { return other->run.seed == run.run.seed; });
    if (twin == group.end()) {
      group.push_back(&run);
      return;
    }
    const RunFigures* dropped = &run;
    if (run.status == RunStatus::complete && (*twin)->status != RunStatus::complete)
      std::swap(dropped, *twin);
    notes.push_back(dropped->file.string() + " is left out: it is the same run as " + (*twin)->file.string() +
                    ".");
    return;
  }
  if (!groups.empty()) {
    notes.push_back("On " + column.metric.title + ", " + numbered_title(run.run.label, groups.size()) + " (" +
                    run.file.string() + ") has other options than " + run.run.label + ": " +
                    setting_differences(*groups.front().front(), run, ExperimentPart::algorithm) + ".");
  }
  groups.push_back({&run});
}

// In the order of `sober-run list`, and then of the labels.
std::vector<AlgorithmRow> algorithm_rows(const std::vector<ProblemColumn>& columns) {
  const auto& registry = algorithm_registry();
  std::map<std::pair<std::string, std::size_t>, std::size_t> orders;
  for (const ProblemColumn& column : columns) {
    for (const auto& [label, groups] : column.groups) {
      const std::string_view name = groups.front().front()->run.algorithm;
      const auto order = static_cast<std::size_t>(std::ranges::find(registry, name, &AlgorithmEntry::name) -
                                                  registry.begin());
      for (std::size_t variant = 0; variant < groups.size(); ++variant) orders[{label, variant}] = order;
    }
  }
  std::vector<AlgorithmRow> rows;
  rows.reserve(orders.size());
  for (const auto& [key, order] : orders) rows.push_back({order, key.first, key.second});
  std::ranges::sort(rows, {},
                    [](const AlgorithmRow& row) { return std::tie(row.order, row.label, row.variant); });
  return rows;
}

std::optional<std::string> reason_to_leave_out(const RunFigures& run, const Metric& metric) {
  if (run.status != RunStatus::complete && run.status != RunStatus::exhausted &&
      run.status != RunStatus::converged)
    return "its status is " + status_name(run.status);
  const std::optional<double> figure = metric.of(run);
  if (!figure || !std::isfinite(*figure)) return "it has no finite " + metric.name();
  return std::nullopt;
}

void add_cells(const RunGroup& group, const Metric& metric, std::size_t row, Comparison& comparison) {
  std::vector<double> figures;
  std::vector<double> overheads;
  for (const RunFigures* run : group) {
    if (const auto reason = reason_to_leave_out(*run, metric)) {
      comparison.notes.push_back(run->file.string() + " is left out: " + *reason + ".");
    } else {
      figures.push_back(metric.of(*run).value_or(0));
      overheads.push_back(run->overhead_seconds);
    }
  }
  const auto cell_of = [&](const std::vector<double>& values) {
    return ComparisonCell{.figure = values.empty() ? std::nullopt : std::optional(mean_and_error(values)),
                          .seeds = std::ssize(values),
                          .unfinished = std::ssize(group) - std::ssize(values)};
  };
  comparison.quality.rows[row].cells.push_back(cell_of(figures));
  comparison.overhead.rows[row].cells.push_back(cell_of(overheads));
}

void rank_last_column(ComparisonTable& table, const std::function<std::optional<double>(double)>& loss_of) {
  // Equal results may differ in their last digits, by the order of a sum.
  constexpr double kTie = 1e-9;
  std::vector<std::pair<ComparisonRow*, double>> losses;
  for (ComparisonRow& row : table.rows) {
    const auto& figure = row.cells.back().figure;
    if (const auto loss = figure ? loss_of(figure->mean) : std::nullopt) losses.emplace_back(&row, *loss);
  }
  for (const auto& [row, loss] : losses) {
    double rank = 0.5;
    for (const auto& other : losses)
      rank += std::abs(other.second - loss) <= kTie * std::abs(loss) ? 0.5 : other.second < loss ? 1 : 0;
    row->cells.back().rank = rank;
    const auto before = static_cast<double>(row->ranked++);
    row->mean_rank = (row->mean_rank.value_or(0) * before + rank) / (before + 1);
  }
}

void add_column(const ProblemColumn& column, const std::vector<AlgorithmRow>& rows, Comparison& comparison) {
  comparison.problems.push_back(column.metric.title);
  comparison.quality.metrics.push_back(column.metric.name());
  comparison.overhead.metrics.emplace_back("seconds");
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const auto found = column.groups.find(rows[r].label);
    const bool present = found != column.groups.end() && rows[r].variant < found->second.size();
    add_cells(present ? found->second[rows[r].variant] : RunGroup(), column.metric, r, comparison);
  }
  rank_last_column(comparison.quality, [&](double figure) { return column.metric.loss(figure); });
  rank_last_column(comparison.overhead, [](double seconds) { return std::optional(seconds); });
}

}  // namespace

Comparison compare_runs(const std::vector<RunFigures>& runs, bool plain) {
  Comparison comparison;
  std::vector<ProblemColumn> columns;
  for (const RunFigures& run : runs)
    place_in_column(run, column_of_run(run, plain, columns, comparison.notes), comparison.notes);
  std::ranges::sort(columns, {}, [](const ProblemColumn& column) {
    return std::tie(column.metric.order, column.metric.title);
  });
  for (ProblemColumn& column : columns) {
    RunGroup all;
    for (const auto& [label, groups] : column.groups) {
      for (const RunGroup& group : groups) all.insert(all.end(), group.begin(), group.end());
    }
    adapt_to_aims(column.metric, all, plain);
  }
  const std::vector<AlgorithmRow> rows = algorithm_rows(columns);
  for (const AlgorithmRow& row : rows)
    comparison.quality.rows.push_back({numbered_title(row.label, row.variant)});
  comparison.overhead.rows = comparison.quality.rows;
  for (const ProblemColumn& column : columns) add_column(column, rows, comparison);
  return comparison;
}

}  // namespace sober
