#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "batch_output.hpp"
#include "command.hpp"
#include "log.hpp"
#include "results_input.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/report/evidence_report.hpp"
#include "sober/report/results_summary.hpp"

namespace sober::app {
namespace {

void log_row_warnings(const std::vector<std::string>& warnings) {
  constexpr std::size_t kMostShown = 50;
  const std::size_t shown =
      verbosity() == Verbosity::verbose ? warnings.size() : std::min(warnings.size(), kMostShown);
  for (std::size_t i = 0; i < shown; ++i) log_notice(warnings[i]);
  if (shown < warnings.size())
    log_notice("Further warnings: " + std::to_string(warnings.size() - shown) + "; --verbose shows them.");
}

void log_findings(const Table& table, const Results& results, const Problem& problem,
                  const Campaign& campaign) {
  for (const std::string& line : describe_results(table, results, problem, campaign.recommend()))
    log_progress(line);
  for (const std::string& warning : describe_suspects(table, results, problem, campaign.review().suspects))
    log_notice(warning);
  if (const auto inference = campaign.infer())
    log_progress(evidence_text(inference->estimate) + "\n" + posterior_text(inference->estimate, problem));
}

ExitStatus suggest(const Arguments& arguments) {
  ExperimentConfig config = load_config(arguments);
  const ResultsInput input = read_results_input(arguments, config);
  const Problem& problem = config.problem;
  const Table& table = input.rows();
  const bool has_results = !table.source().empty();
  const Results results = read_results(table, problem);
  const BatchOutput output(arguments, config, results);
  log_row_warnings(results.warnings);
  const Campaign campaign = campaign_of_results(config, results);
  if (config.algorithms.size() > 1 || config.seeds.size() > 1)
    log_notice("Only the config's first algorithm and first seed are used.");

  // Each fits models of its own, and neither keeps every core busy.
  Batch batch;
  parallel_for(2, [&](Index task) {
    if (task == 0 && has_results) log_findings(table, results, problem, campaign);
    if (task == 1) batch = campaign.suggest(config.batch_size);
  });
  for (const std::string& notice : batch.notices) log_notice(notice);
  if (const double padded = batch.diagnostics.at("padded_points"); padded > 0) {
    log_notice(fmt::format(
        "The method found too few new points, so the last {} of the batch are drawn evenly from the prior.",
        padded));
  }
  output.write(input.layout, batch.points);
  log_progress(fmt::format("Suggested {}{}{}{}", batch.points.cols(),
                           batch.points.cols() == 1 ? " point" : " points",
                           table.rows() == 0 ? ", as a space-filling design" : "",
                           output.is_file() ? ", in " + arguments.out : ""));
  return ExitStatus::done;
}

void declare_suggest(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
  app.add_option("--results", "The results so far; an empty value is pending, 'failed' a failure")
      ->type_name("FILE")
      ->take_all()
      ->each([&arguments](const std::string& file) {
        if (!arguments.results.empty())
          throw CLI::ValidationError("it takes one file; append the others to it");
        arguments.results = file;
      });
  app.add_option("--sheet", arguments.sheet, "The sheet that holds them, if several of a workbook fit")
      ->type_name("NAME");
  app.add_option("--out", arguments.out,
                 "Where to write the batch, as CSV or .xlsx (default: standard output)")
      ->type_name("FILE");
  app.add_flag("--match-results", arguments.match_results,
               "Use the results file's columns, delimiter, decimal mark and encoding");
}

}  // namespace

Command suggest_command() {
  return {"suggest", "Write the next batch, given the results so far", declare_suggest, suggest};
}

}  // namespace sober::app
