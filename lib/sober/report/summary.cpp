#include "sober/report/summary.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "sober/report/evidence_report.hpp"
#include "sober/report/text_layout.hpp"

namespace sober {
namespace {

using SummaryRows = std::vector<std::vector<std::string>>;

void add_algorithm_rows(const std::string& label, const std::vector<RunSummary>& runs, SummaryRows& rows) {
  std::vector<double> best_values;
  std::vector<double> overheads;
  for (const RunSummary& run : runs) {
    if (run.label != label) continue;
    rows.push_back(summary_row(run, {run.result.best_value ? rounded_text(*run.result.best_value) : "-"}));
    if (run.result.status == RunStatus::interrupted || !run.result.best_value) continue;
    best_values.push_back(*run.result.best_value);
    overheads.push_back(run.result.overhead_seconds);
  }
  if (best_values.size() < 2) return;
  const MeanAndError best = mean_and_error(best_values);
  rows.push_back({label, "mean", "", "", "",
                  rounded_text(best.mean) + " ± " + rounded_text(best.standard_error.value(), 2),
                  duration_text(mean_and_error(overheads).mean)});
}

std::string wrapped_point_text(const Problem& problem, const Vector& point) {
  std::string text;
  constexpr std::size_t kLineWidth = 100;
  std::size_t column = kLineWidth;
  const std::vector<std::string> names = problem.space.column_names();
  const std::vector<ShownValue> values = problem.space.shown(point);
  for (Index i = 0; i < std::ssize(names); ++i) {
    const std::string cell = "  " + names[i] + "=" + shown_text(values[i]);
    if (column + cell.size() > kLineWidth) {
      text += '\n';
      column = 0;
    }
    text += cell;
    column += cell.size();
  }
  return text + "\n";
}

std::string recommended_text(const Problem& problem, const RunResult& result) {
  if (!result.recommended) return "";
  const bool same = result.recommended->point == result.best_point;
  return "\nRecommended by posterior mean, " + recommendation_text(*result.recommended, problem) + ":" +
         (same ? " the same point\n" : wrapped_point_text(problem, result.recommended->point));
}

std::string best_point_text(const Problem& problem, const std::vector<RunSummary>& runs) {
  const RunSummary* best = nullptr;
  const auto score = [&](const RunSummary& run) {
    return to_score(problem.goal, run.result.best_value.value());
  };
  for (const RunSummary& run : runs) {
    if (run.result.best_value && (best == nullptr || score(run) > score(*best))) best = &run;
  }
  if (best == nullptr) return "";
  const std::string text = fmt::format("\nBest point ({}, seed {}):", best->label, best->seed);
  return text + wrapped_point_text(problem, best->result.best_point) +
         recommended_text(problem, best->result);
}

}  // namespace

MeanAndError mean_and_error(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (values.size() < 2) return {mean, std::nullopt};
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, std::sqrt(squares / (count - 1) / count)};
}

std::string recommendation_text(const Recommendation& recommendation, const Problem& problem) {
  return problem.objective_name + " = " + rounded_text(recommendation.mean) + " ± " +
         rounded_text(recommendation.sd, 2) + " (the noise is about " +
         rounded_text(recommendation.noise_sd, 2) + ")";
}

std::vector<std::string> summary_row(const RunSummary& run, const std::vector<std::string>& findings) {
  const RunResult& result = run.result;
  std::vector<std::string> row = {
      run.label, std::to_string(run.seed), status_name(result.status),
      result.last_round < 0 ? "-" : std::to_string(result.last_round),
      std::to_string(result.evaluations) +
          (result.failures > 0 ? " (" + std::to_string(result.failures) + " failed)" : "")};
  row.insert(row.end(), findings.begin(), findings.end());
  row.push_back(duration_text(result.overhead_seconds));
  return row;
}

std::string summary_text(const ExperimentConfig& config, const std::vector<RunSummary>& runs) {
  const Problem& problem = config.problem;
  if (problem.goal == Goal::evidence) return evidence_summary_text(config, runs);
  std::string title = problem.name + " (" + goal_name(problem.goal);
  if (problem.optimum) title += "; optimum " + rounded_text(problem.optimum->value);
  SummaryRows rows = {
      {"algorithm", "seed", "status", "rounds", "evaluations", "best " + problem.objective_name, "overhead"}};
  for (const ConfiguredAlgorithm& algorithm : config.algorithms)
    add_algorithm_rows(algorithm.label, runs, rows);
  return title + ")\n\n" + aligned_columns(rows) + best_point_text(problem, runs);
}

}  // namespace sober
