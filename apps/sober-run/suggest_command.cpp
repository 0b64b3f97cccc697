#include <fmt/format.h>

#include <optional>
#include <string>
#include <vector>

#include "batch_output.hpp"
#include "command.hpp"
#include "forecasts.hpp"
#include "log.hpp"
#include "results_input.hpp"
#include "sober/algorithms/shared_values.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/report/evidence_report.hpp"
#include "sober/report/front_text.hpp"
#include "sober/report/results_summary.hpp"

namespace sober::app {
namespace {

void log_front(const Table& table, const Results& results, const Problem& problem, const Campaign& campaign) {
  std::vector<FrontPoint> judged;
  try {
    judged = campaign.recommend_front();
  } catch (const NumericalError& error) {
    log_notice(fmt::format("The front could not be judged by a model: {}.", error.what()));
  }
  const std::string text =
      describe_front(table, results, problem, campaign.front(), judged, verbosity() == Verbosity::verbose);
  if (!text.empty()) log_progress(text);
}

void log_findings(const Table& table, const Results& results, const Problem& problem,
                  const Campaign& campaign) {
  for (const std::string& line : describe_results(table, results, problem, campaign.recommend()))
    log_progress(line);
  if (problem.aims) log_front(table, results, problem, campaign);
  for (const std::string& warning : describe_suspects(table, results, problem, campaign.review().suspects))
    log_notice(warning);
  if (const auto inference = campaign.infer())
    log_progress(evidence_text(inference->estimate) + "\n" + posterior_text(inference->estimate, problem));
}

std::string plates_text(const std::optional<Plate>& plate, Index rows) {
  if (!plate) return "";
  const Index count = (rows + plate->wells() - 1) / plate->wells();
  return fmt::format(", on {} of {} wells", count > 1 ? fmt::format("{} plates", count) : "a plate",
                     plate->wells());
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
        "The method found too few new points, so {}{} of the batch are drawn evenly from the prior.",
        has_shared_variables(problem.space) ? "" : "the last ", padded));
  }
  const Index rows = batch.points.cols();
  output.write(
      input.layout, batch.points,
      arguments.predictions ? available_forecasts(campaign, problem, batch.points) : std::vector<Forecast>());
  const Index distinct = rows / config.replicates;
  log_progress(fmt::format("Suggested {}{}{}{}{}{}", distinct, distinct == 1 ? " point" : " points",
                           config.replicates > 1 ? fmt::format(" in {} rows", rows) : "",
                           plates_text(output.plate(), rows),
                           table.rows() == 0 ? ", as a space-filling design" : "",
                           output.is_file() ? ", in " + arguments.out : ""));
  return ExitStatus::done;
}

void declare_suggest(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
  declare_results(app, arguments);
  app.add_option("--out", arguments.out,
                 "Where to write the batch, as CSV or .xlsx (default: standard output)")
      ->type_name("FILE");
  app.add_flag("--match-results", arguments.match_results,
               "Use the results file's columns, delimiter, decimal mark and encoding");
  app.add_flag("--predictions", arguments.predictions,
               "Add the mean and deviation that a measurement of each point is predicted to have");
  app.add_flag("--wells", arguments.wells, "Add a first column of well names: A1, A2, ...");
  app.add_option("--plate-size", arguments.plate_size,
                 "--wells, on plates of this size (default: the smallest that holds the batch)")
      ->type_name("N")
      ->check(CLI::IsMember({24, 48, 96, 384, 1536}));
}

}  // namespace

Command suggest_command() {
  return {"suggest", "Write the next batch, given the results so far", declare_suggest, suggest};
}

}  // namespace sober::app
