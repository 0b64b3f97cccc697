#include <filesystem>
#include <string>
#include <vector>

#include "command.hpp"
#include "log.hpp"
#include "sober/core/parallel.hpp"
#include "sober/report/comparison_text.hpp"

namespace sober::app {
namespace {

ExitStatus table(const Arguments& arguments) {
  const std::string& format = arguments.format;
  const std::vector<std::filesystem::path> files =
      find_traces({arguments.paths.begin(), arguments.paths.end()});
  std::vector<RunFigures> runs(files.size());
  parallel_for(std::ssize(files), [&](Index i) { runs[i] = read_run_figures(files[i]); });

  const Comparison comparison = compare_runs(runs, arguments.plain_values);
  if (format == "csv") {
    for (const std::string& note : comparison.notes) log_notice(note);
    print_result(comparison_csv(comparison));
  } else {
    print_result(format == "latex" ? comparison_latex(comparison) : comparison_markdown(comparison));
  }
  return ExitStatus::done;
}

void declare_table(CLI::App& app, Arguments& arguments) {
  app.add_option("PATH", arguments.paths, "Traces, or folders that hold them at any depth")
      ->type_name("PATH")
      ->take_all()
      ->required();
  app.add_option("--format", arguments.format, "markdown (the default), csv or latex")
      ->type_name("FORMAT")
      ->check(CLI::IsMember({"markdown", "csv", "latex"}).description(""));
  app.add_flag("--plain-values", arguments.plain_values,
               "Show every best value as it is, never as a logarithm");
}

}  // namespace

Command table_command() {
  return {"table", "Print the mean, standard error and mean rank of traces, for quality and for overhead",
          declare_table, table};
}

}  // namespace sober::app
