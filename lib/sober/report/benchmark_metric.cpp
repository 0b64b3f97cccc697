#include "sober/report/benchmark_metric.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string_view>
#include <system_error>

namespace sober {
namespace {

struct ReportedBenchmark {
  std::string_view title;
  Metric::Kind kind;
  /// A pool is known by its file and its objective's column.
  std::string_view pool_file = {};
  std::string_view pool_objective = {};
};

constexpr std::array<ReportedBenchmark, 11> kReportedBenchmarks = {{
    {"ackley", Metric::Kind::log10},
    {"rosenbrock", Metric::Kind::log10},
    {"hartmann", Metric::Kind::log10},
    {"shekel", Metric::Kind::log10},
    {"pest", Metric::Kind::value},
    {"maxsat", Metric::Kind::value},
    {"ising", Metric::Kind::log10},
    {"svm", Metric::Kind::value},
    {"malaria", Metric::Kind::log10, "malaria_box_dataset.csv", "Activity (EC50 uM)"},
    {"solvent", Metric::Kind::minus_log10, "QM9_dipole.csv", "dipole"},
    {"valley", Metric::Kind::log10},
}};

std::string problem_setting(const RunDescription& run, std::string_view key) {
  const ConfigValue* problem = run.config.find("problem");
  const ConfigValue* value = problem != nullptr ? problem->find(key) : nullptr;
  return value != nullptr ? value->text : "";
}

bool is_benchmark_run(const ReportedBenchmark& benchmark, const RunDescription& run) {
  if (benchmark.pool_file.empty()) return run.problem == benchmark.title;
  return run.problem == "pool" && problem_setting(run, "objective") == benchmark.pool_objective &&
         std::filesystem::path(problem_setting(run, "file")).filename() == benchmark.pool_file;
}

// A trace is OUT/LABEL/seed-K.json.
std::string own_problem_title(const RunFigures& run) {
  if (run.run.problem != "custom" && run.run.problem != "pool") return run.run.problem;
  std::error_code error;
  const auto folder =
      std::filesystem::absolute(run.file, error).lexically_normal().parent_path().parent_path();
  return folder.has_filename() ? folder.filename().string() : run.run.problem;
}

}  // namespace

std::string Metric::name() const {
  if (kind == Kind::log_evidence) return "ln evidence";
  std::string best = goal == Goal::minimize ? "min" : "max";
  if (kind == Kind::value) return best;
  return (kind == Kind::log10 ? "log10 " : "negated log10 ") + best;
}

std::optional<double> Metric::of(const RunFigures& run) const {
  if (kind == Kind::log_evidence) return run.log_evidence;
  if (kind == Kind::value || !run.best_value) return run.best_value;
  constexpr double kLeastLogged = 1e-16;
  const double logarithm = std::log10(std::max(*run.best_value, kLeastLogged));
  return kind == Kind::log10 ? logarithm : -logarithm;
}

std::optional<double> Metric::loss(double figure) const {
  if (kind != Kind::log_evidence) return -to_score(goal, kind == Kind::minus_log10 ? -figure : figure);
  return true_log_evidence ? std::optional(std::abs(figure - *true_log_evidence)) : std::nullopt;
}

Metric metric_for(const RunFigures& run, bool plain) {
  Metric metric{
      .title = own_problem_title(run), .goal = run.run.goal, .true_log_evidence = run.true_log_evidence};
  for (const ReportedBenchmark& benchmark : kReportedBenchmarks) {
    if (is_benchmark_run(benchmark, run.run)) {
      metric.title = benchmark.title;
      metric.kind = plain ? Metric::Kind::value : benchmark.kind;
      break;
    }
    ++metric.order;
  }
  if (metric.goal == Goal::evidence) metric.kind = Metric::Kind::log_evidence;
  return metric;
}

}  // namespace sober
