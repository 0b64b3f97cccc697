#include "sober/report/evidence_report.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "sober/report/summary.hpp"
#include "sober/report/text_layout.hpp"

namespace sober {
namespace {

// Evidences are compared by their difference, so the decimals matter however large they are.
std::string log_evidence_digits(double number) {
  return std::abs(number) < 1e12 ? fmt::format("{:.3f}", number) : rounded_text(number);
}

std::string with_deviation(const Estimate& estimate) {
  return log_evidence_digits(estimate.log_evidence) + " ± " + log_evidence_digits(estimate.log_evidence_sd);
}

std::string moment_text(const Vector& moments, Index variable, int digits) {
  return std::isnan(moments[variable]) ? "-" : rounded_text(moments[variable], digits);
}

std::vector<std::string> evidence_row(const RunSummary& run) {
  const RunResult& result = run.result;
  return summary_row(run, {result.estimate ? with_deviation(*result.estimate) : "-",
                           result.estimate && result.estimate->doubt.empty() ? "yes" : "no"});
}

bool is_surer(const Estimate& a, const Estimate& b) {
  return std::pair(!a.doubt.empty(), a.log_evidence_sd) < std::pair(!b.doubt.empty(), b.log_evidence_sd);
}

}  // namespace

std::string evidence_text(const Estimate& estimate) {
  return "ln evidence " + with_deviation(estimate) + (estimate.doubt.empty() ? "" : " (not settled)");
}

std::string posterior_text(const Estimate& estimate, const Problem& problem) {
  std::string doubt = estimate.doubt.empty() ? "" : "The estimate has not settled: " + estimate.doubt + ".\n";
  if (estimate.posterior.mean.size() == 0 || estimate.map_point.size() == 0) return doubt;
  const bool several = estimate.modes.size() > 1 && estimate.modes[0].mean.size() > 0;
  std::vector<std::vector<std::string>> rows = {{"variable", "mean", "sd", "MAP"}};
  if (several) rows[0].insert(rows[0].end(), {"main mode's mean", "sd"});
  for (Index i = 0; i < problem.space.dimension(); ++i) {
    const Variable& variable = problem.space.variable(i);
    rows.push_back({variable.name, moment_text(estimate.posterior.mean, i, 6),
                    moment_text(estimate.posterior.sd, i, 3),
                    shown_text(variable.shown(estimate.map_point[i]))});
    if (several) {
      rows.back().insert(rows.back().end(), {moment_text(estimate.modes[0].mean, i, 6),
                                             moment_text(estimate.modes[0].sd, i, 3)});
    }
  }
  std::string shares;
  for (const PosteriorMoments& mode : estimate.modes)
    shares += (shares.empty() ? "" : ", ") + rounded_text(100 * mode.share, 3) + "%";
  return aligned_columns(rows) + (several ? "The modes hold " + shares + " of the evidence.\n" : "") + doubt;
}

std::string evidence_summary_text(const ExperimentConfig& config, const std::vector<RunSummary>& runs) {
  const Problem& problem = config.problem;
  std::string text = problem.name + " (evidence";
  if (const auto truth = problem.facts.true_log_evidence)
    text += "; true ln evidence " + log_evidence_digits(*truth);
  std::vector<std::vector<std::string>> rows = {{"algorithm", "seed", "status", batches_heading(config),
                                                 "evaluations", "ln evidence", "settled", "overhead"}};
  const RunSummary* surest = nullptr;
  for (const ConfiguredAlgorithm& algorithm : config.algorithms) {
    for (const RunSummary& run : runs) {
      if (run.label != algorithm.label) continue;
      rows.push_back(evidence_row(run));
      const auto& estimate = run.result.estimate;
      if (estimate && (surest == nullptr || is_surer(*estimate, surest->result.estimate.value())))
        surest = &run;
    }
  }
  text += ")\n\n" + aligned_columns(rows);
  if (surest == nullptr) return text;
  return text + "\nPosterior (" + surest->label + ", seed " + std::to_string(surest->seed) + "):\n" +
         posterior_text(surest->result.estimate.value(), problem);
}

}  // namespace sober
