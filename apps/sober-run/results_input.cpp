#include "results_input.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <system_error>
#include <utility>

#include "log.hpp"
#include "sober/config/problems/pool_problem.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_rows.hpp"
#include "sober/tables/pool_sheet.hpp"
#include "sober/tables/pool_table.hpp"
#include "sober/tables/results_table.hpp"
#include "sober/trace/trace_table.hpp"

namespace sober::app {
namespace {

Table use_measured_rows(MeasuredRows measured) {
  log_notice(fmt::format(
      "{} lists every candidate: its {} measured rows are the results, and {} candidates are untried.",
      measured.table.source(), measured.table.rows(), measured.untried));
  return std::move(measured.table);
}

/// None unless the pool's own file is to be the results.
std::optional<ResultsInput> input_from_pool_file(const Arguments& arguments, const ExperimentConfig& config) {
  const Problem& problem = config.problem;
  const std::filesystem::path& file = config.input_files.at("problem.file");
  const ConfigValue& keys = *config.resolved.find("problem");
  const ConfigValue* sheet = keys.find("sheet");
  std::error_code error;
  const bool is_named = std::filesystem::equivalent(arguments.results, file, error) &&
                        (arguments.sheet.empty() || (sheet != nullptr && sheet->text == arguments.sheet));
  // Only then can the file have values, and a large one is not read again for nothing.
  if (!is_named && !problem.objective && config.command.arguments.empty()) return std::nullopt;
  Table table = read_pool_table(file, keys);
  const OutputColumns outputs = columns_named(table, problem.output_names());
  if (outputs.size() < problem.output_names().size()) return std::nullopt;
  const Index untried = count_untried_candidates(table, outputs, *problem.space.pool());
  if (!is_named) {
    if (untried == problem.space.pool()->size()) return std::nullopt;
    if (untried == 0 && arguments.results.empty())
      log_progress(table.source() +
                   " has a value for every candidate, so it is one to replay, and its values are not used.");
    if (untried > 0 && !arguments.results.empty())
      log_notice("Only --results is used, and not the values in " + table.source() + ".");
    if (untried == 0 || !arguments.results.empty()) return std::nullopt;
  }
  ResultsInput input;
  input.measured = use_measured_rows(measured_rows_of_pool_file(table, outputs, *problem.space.pool()));
  // A batch is not appended to such a sheet, so its layout matters only on request.
  if (arguments.match_results) input.layout = std::move(table);
  return input;
}

Table read_named_results(const Arguments& arguments, const Problem& problem) {
  if (!is_named_like_trace(arguments.results))
    return read_results_table(arguments.results, problem, arguments.sheet);
  const auto journal = std::filesystem::path(arguments.results).replace_extension(".journal");
  std::error_code error;
  if (std::filesystem::exists(journal, error))
    log_notice("That run has not ended. Results that are only in " + journal.string() + " are not used.");
  return results_table_of_trace(arguments.results, problem);
}

void show_evident_ids(const Arguments& arguments, const Table& table, Problem& problem) {
  const std::shared_ptr<const Pool> pool = problem.space.pool();
  if (pool->names().shows_ids || !pool->has_ids() || table.columns() == 0) return;
  const PoolMatch match = match_pool_table(table, *pool);
  if (match.id_column.empty() || (match.has_content && !arguments.match_results)) return;
  if (!match.has_content) {
    log_notice(fmt::format(
        "{}: its column {} is matched to the pool's ids. To have them in every batch, set problem.id: {}",
        table.source(), quoted_excerpt(match.id_column), pool->names().id_column));
  }
  problem.space = Space::of_pool(std::make_shared<const Pool>(pool->with_ids_shown(match.id_column)));
}

}  // namespace

void declare_results(CLI::App& app, Arguments& arguments) {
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
}

void log_row_warnings(const std::vector<std::string>& warnings) {
  constexpr std::size_t kMostShown = 50;
  const std::size_t shown =
      verbosity() == Verbosity::verbose ? warnings.size() : std::min(warnings.size(), kMostShown);
  for (std::size_t i = 0; i < shown; ++i) log_notice(warnings[i]);
  if (shown < warnings.size())
    log_notice("Further warnings: " + std::to_string(warnings.size() - shown) + "; --verbose shows them.");
}

ResultsInput read_results_input(const Arguments& arguments, ExperimentConfig& config) {
  Problem& problem = config.problem;
  std::optional<ResultsInput> own = problem.space.pool() && !is_stored(problem.space)
                                        ? input_from_pool_file(arguments, config)
                                        : std::nullopt;
  ResultsInput input = own ? std::move(*own) : ResultsInput();
  if (!own && !arguments.results.empty()) input.layout = read_named_results(arguments, problem);
  if (!problem.space.pool()) return input;
  show_evident_ids(arguments, input.layout, problem);
  const OutputColumns outputs = own ? OutputColumns() : columns_named(input.layout, problem.output_names());
  if (auto measured = outputs.empty() ? std::nullopt
                                      : measured_rows_of_sheet(input.layout, outputs, *problem.space.pool()))
    input.measured = use_measured_rows(std::move(*measured));
  return input;
}

}  // namespace sober::app
