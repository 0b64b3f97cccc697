#include "sober/report/summary.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "sober/outputs/pareto.hpp"
#include "sober/outputs/standings.hpp"
#include "sober/report/evidence_report.hpp"
#include "sober/report/front_text.hpp"
#include "sober/report/text_layout.hpp"

namespace sober {
namespace {

using SummaryRows = std::vector<std::vector<std::string>>;

/// The hypervolume where a front is sought, and else the best value.
std::optional<double> figure_of(const RunResult& result) {
  const bool is_front = result.front && result.front->aims().seeks_front() && result.has_success();
  return is_front ? result.hypervolume : result.best_value;
}

void add_algorithm_rows(const std::string& label, const std::vector<RunSummary>& runs, SummaryRows& rows) {
  std::vector<double> best_values;
  std::vector<double> overheads;
  for (const RunSummary& run : runs) {
    if (run.label != label) continue;
    const std::optional<double> figure = figure_of(run.result);
    rows.push_back(summary_row(run, {figure ? rounded_text(*figure) : "-"}));
    if (run.result.status == RunStatus::interrupted || !figure) continue;
    best_values.push_back(*figure);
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

// That of the run which has the best of all runs' best points, or the most hypervolume under one reference.
std::string best_front_text(const Problem& problem, const std::vector<RunSummary>& runs) {
  const Aims& aims = *problem.aims;
  std::vector<const RunSummary*> rivals;
  std::vector<Matrix> fronts;
  Matrix bests;
  Vector reference = Vector::Constant(aims.objective_count(), -kInfinity);
  for (const RunSummary& run : runs) {
    const auto& front = run.result.front;
    const auto best = front ? front->best() : std::nullopt;
    if (!front || !best) continue;
    rivals.push_back(&run);
    fronts.push_back(front->losses());
    bests = side_by_side(bests, best->outputs);
    reference = reference.cwiseMax(front->reference());
  }
  if (rivals.empty()) return runs.empty() ? "" : "\n" + run_front_text(problem, runs[0]);
  Vector volumes = Vector::Zero(std::ssize(rivals));
  for (Index r = 0; r < volumes.size() && volumes.size() > 1 && aims.seeks_front(); ++r)
    volumes[r] = hypervolume(fronts[r], reference);
  return "\n" + run_front_text(
                    problem, *rivals[aims.seeks_front() ? largest(volumes, 1)[0] : best_result(aims, bests)]);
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

std::string batches_heading(const ExperimentConfig& config) {
  return config.schedule == Schedule::async ? "refills" : "rounds";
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
  std::string title =
      problem.name + " (" + (problem.aims ? aims_text(*problem.aims) : goal_name(problem.goal));
  if (problem.best_hypervolume) title += "; best hypervolume " + rounded_text(*problem.best_hypervolume);
  const bool seeks_front = problem.aims && problem.aims->seeks_front();
  if (problem.optimum) title += "; optimum " + rounded_text(problem.optimum->value);
  SummaryRows rows = {{"algorithm", "seed", "status", batches_heading(config), "evaluations",
                       seeks_front ? "hypervolume" : "best " + problem.objective_name, "overhead"}};
  for (const ConfiguredAlgorithm& algorithm : config.algorithms)
    add_algorithm_rows(algorithm.label, runs, rows);
  const bool has_own_references =
      seeks_front && config.seeds.size() > 1 && !problem.aims->worst_losses().allFinite();
  return title + ")\n\n" + aligned_columns(rows) +
         (has_own_references ? "Without a `worst` for each objective, each seed's hypervolume has its own "
                               "reference. `sober-run table` uses one for all.\n"
                             : "") +
         (problem.aims ? best_front_text(problem, runs) : best_point_text(problem, runs));
}

}  // namespace sober
