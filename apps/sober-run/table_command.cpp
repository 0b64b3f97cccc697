#include <filesystem>
#include <string>
#include <vector>

#include "command.hpp"
#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/report/comparison_text.hpp"

namespace sober::app {
namespace {

ExitStatus table(const Arguments& arguments) {
  const std::string format = arguments.last("--format").value_or("markdown");
  if (format != "markdown" && format != "csv" && format != "latex")
    throw InputError("--format is '" + format + "', but it must be markdown, csv or latex");
  const std::vector<std::string> paths = arguments.all("PATH");
  const std::vector<std::filesystem::path> files = find_traces({paths.begin(), paths.end()});
  std::vector<RunFigures> runs(files.size());
  parallel_for(std::ssize(files), [&](Index i) { runs[i] = read_run_figures(files[i]); });

  const Comparison comparison = compare_runs(runs, arguments.has("--plain-values"));
  if (format == "csv") {
    for (const std::string& note : comparison.notes) log_notice(note);
    print_result(comparison_csv(comparison));
  } else {
    print_result(format == "latex" ? comparison_latex(comparison) : comparison_markdown(comparison));
  }
  return ExitStatus::done;
}

}  // namespace

Command table_command() {
  return {"table",
          "Print the mean, standard error and mean rank of traces, for quality and for overhead",
          {{"PATH", "PATH", "Traces, or folders that hold them at any depth", true, true},
           {"--format", "FORMAT", "markdown (the default), csv or latex"},
           {"--plain-values", "", "Show every best value as it is, never as a logarithm"}},
          table};
}

}  // namespace sober::app
