#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <system_error>
#include <vector>

#include "command.hpp"
#include "forecasts.hpp"
#include "log.hpp"
#include "results_input.hpp"
#include "sober/config/problems/pool_problem.hpp"
#include "sober/core/error.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/report/results_summary.hpp"
#include "sober/tables/forecast_table.hpp"
#include "table_output.hpp"

namespace sober::app {
namespace {

bool points_are_pool_file(const Arguments& arguments, const ExperimentConfig& config) {
  std::error_code error;
  return config.problem.space.pool() && arguments.points_sheet.empty() &&
         std::filesystem::equivalent(arguments.points, config.input_files.at("problem.file"), error);
}

Table read_points_table(const Arguments& arguments, const Space& space) {
  try {
    return read_table(arguments.points,
                      {.expected_columns = space.column_names(), .sheet = arguments.points_sheet});
  } catch (const InputError& error) {
    // Here --sheet is that of the results.
    std::string message = error.what();
    const std::string advice = "with --sheet";
    if (const std::size_t at = message.rfind(advice); at != std::string::npos)
      message.replace(at, advice.size(), "with --points-sheet");
    throw InputError(message);
  }
}

void check_forecast_names(const Problem& problem) {
  // The output is no results file, so a column of errors may give way.
  Problem without_errors{problem.name, problem.space};
  without_errors.objective_name = problem.objective_name;
  without_errors.aims = problem.aims;
  const AddedColumns added{.forecast = forecast_columns(problem, {})};
  if (const auto name = clashing_column(added.names(), without_errors))
    throw InputError(
        fmt::format("predict writes a column '{}', but the problem has one of that name. Rename it.", *name));
}

std::string forecast_bytes(const Arguments& arguments, const WrittenTable& written, const Table& points) {
  if (writes_workbook(arguments)) return workbook_bytes("Predictions", written.header, written.rows);
  if (!arguments.match_points) return csv_text(written);
  return encode_text(csv_text(written, &points), points.text_form().value_or(TextForm()));
}

ExitStatus predict(const Arguments& arguments) {
  ExperimentConfig config = load_config(arguments);
  const ResultsInput input = read_results_input(arguments, config);
  const Problem& problem = config.problem;
  const Table& measured = input.rows();
  if (measured.source().empty())
    throw InputError("--results is required, as predictions are made from the results so far");
  check_forecast_names(problem);
  Results results = read_results(measured, problem);
  log_row_warnings(results.warnings);

  const Space& space = results.wider_space ? *results.wider_space : problem.space;
  const bool is_pool_file = points_are_pool_file(arguments, config);
  const Table table =
      is_pool_file ? read_pool_table(config.input_files.at("problem.file"), *config.resolved.find("problem"))
                   : read_points_table(arguments, space);
  const ForecastPoints read =
      is_pool_file ? candidates_to_forecast(table, *space.pool()) : read_forecast_points(table, space);
  log_row_warnings(read.warnings);
  if (read.wider_space) results.wider_space = read.wider_space;
  std::optional<BatchFile> file;
  if (writes_file(arguments)) file.emplace(arguments.out, input_files(arguments, config));

  const Campaign campaign = campaign_of_results(config, results);
  const Indices outputs = first_indices(std::ssize(problem.output_names()));
  if (std::ranges::all_of(outputs, [&](Index k) { return campaign.prediction_obstacle(k).has_value(); }))
    throw InputError(measured.source() + ": " + campaign.prediction_obstacle().value_or(""));
  const std::vector<Forecast> forecast = outputs.size() > 1
                                             ? available_forecasts(campaign, problem, read.points)
                                             : std::vector{campaign.predict(read.points)};
  std::vector<std::string> notices =
      describe_suspects(measured, results, problem, campaign.review().suspects);
  const WrittenTable written = with_forecast(table, problem, read, forecast, notices);
  for (const std::string& notice : notices) log_notice(notice);
  write_output(arguments, file, forecast_bytes(arguments, written, table));
  log_progress(fmt::format("Predicted {} {} from {} results{}", read.points.cols(),
                           read.points.cols() == 1 ? "point" : "points", campaign.history().scores.size(),
                           file ? ", in " + arguments.out : ""));
  return ExitStatus::done;
}

void declare_predict(CLI::App& app, Arguments& arguments) {
  declare_config(app, arguments);
  declare_results(app, arguments);
  app.add_option("--points", arguments.points, "A table with a column for each variable; others are kept")
      ->type_name("FILE")
      ->required();
  app.add_option("--points-sheet", arguments.points_sheet, "The sheet that holds the points")
      ->type_name("NAME");
  app.add_option("--out", arguments.out,
                 "Where to write the table, as CSV or .xlsx (default: standard output)")
      ->type_name("FILE");
  app.add_flag("--match-points", arguments.match_points,
               "Use the points file's delimiter, decimal mark and encoding");
}

}  // namespace

Command predict_command() {
  return {"predict", "Write points with the mean and deviation of a new measurement at each", declare_predict,
          predict};
}

}  // namespace sober::app
