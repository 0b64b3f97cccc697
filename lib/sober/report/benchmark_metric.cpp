#include "sober/report/benchmark_metric.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <string_view>
#include <system_error>

#include "sober/outputs/pareto.hpp"
#include "sober/outputs/standings.hpp"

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
  if (own_figure) return own_name;
  if (kind == Kind::log_evidence) return "ln evidence";
  std::string best = goal == Goal::minimize ? "min" : "max";
  if (kind == Kind::value) return best;
  return (kind == Kind::log10 ? "log10 " : "negated log10 ") + best;
}

std::optional<double> Metric::of(const RunFigures& run) const {
  if (own_figure) return own_figure(run);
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

void adapt_to_aims(Metric& metric, const std::vector<const RunFigures*>& runs, bool plain) {
  const auto aims = runs.at(0)->run.aims;
  if (!aims || (aims->objective_count() == 1 && aims->objectives()[0].kind != Aim::Kind::target)) return;
  Matrix all(aims->output_count(), 0);
  Vector reference = Vector::Constant(aims->objective_count(), -kInfinity);
  const auto fits = [aims](const RunFigures& run) {
    return run.run.aims && run.run.aims->names() == aims->names() &&
           run.reference.size() == aims->objective_count();
  };
  for (const RunFigures* run : runs) {
    if (!fits(*run)) continue;
    all = side_by_side(all, run->front);
    reference = (run->reference.array() > reference.array()).select(run->reference, reference);
  }
  metric.kind = Metric::Kind::value;
  metric.goal = aims->seeks_front() ? Goal::maximize : Goal::minimize;
  if (aims->seeks_front()) {
    const double best = plain ? 0 : runs[0]->run.best_hypervolume.value_or(0);
    metric.own_name = best > 0 ? "% of best hypervolume" : "hypervolume";
    metric.own_figure = [=](const RunFigures& run) -> std::optional<double> {
      if (!fits(run)) return std::nullopt;
      return hypervolume(aims->losses(run.front), reference) * (best > 0 ? 100 / best : 1);
    };
  } else if (aims->seeks_compromise()) {
    metric.own_name = "weighted shortfall";
    const auto standings =
        all.cols() > 0 ? std::make_shared<const Standings>(*aims, all, Indices(), true) : nullptr;
    metric.own_figure = [=](const RunFigures& run) {
      return fits(run) && run.front.cols() > 0 ? std::optional(standings->of(run.front).minCoeff())
                                               : std::nullopt;
    };
  } else {
    metric.own_name = "distance from target";
    metric.own_figure = [aims](const RunFigures& run) {
      return run.best_value ? std::optional(aims->objectives()[0].loss(*run.best_value)) : std::nullopt;
    };
  }
}

}  // namespace sober
