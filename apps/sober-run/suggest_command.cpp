#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "command.hpp"
#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/report/evidence_report.hpp"
#include "sober/report/results_summary.hpp"
#include "sober/tables/batch_file.hpp"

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

std::optional<BatchFile> claim_batch_file(const Arguments& arguments, const ExperimentConfig& config,
                                          const Results& results) {
  const auto file = arguments.last("--out");
  if (!file || *file == "-") return std::nullopt;
  std::vector<std::filesystem::path> inputs = {arguments.last("CONFIG").value()};
  if (const auto results_file = arguments.last("--results")) inputs.emplace_back(*results_file);
  for (const auto& input : config.input_files) inputs.push_back(input.second);
  return BatchFile(*file, inputs, config.problem, results);
}

std::string batch_text(const Arguments& arguments, const Problem& problem, const Table& table,
                       const Matrix& points) {
  if (arguments.has("--match-results")) return batch_csv_like(table, problem, points);
  if (table.rows() > 0 && table.has_header() &&
      (table.delimiter() != ',' || table.names() != result_columns(problem))) {
    log_progress(
        table.source() +
        " is laid out differently from the batch. To append the batch to it as it is, add --match-results.");
  }
  return batch_csv(problem, points);
}

ExitStatus suggest(const Arguments& arguments) {
  if (arguments.all("--results").size() > 1)
    throw InputError("--results takes one file; append the others to it");
  const ExperimentConfig config = load_config(arguments);
  const Problem& problem = config.problem;
  const auto results_file = arguments.last("--results");
  const Table table = results_file ? read_results_table(*results_file, problem) : Table("", "");
  const Results results = read_results(table, problem);
  const std::optional<BatchFile> file = claim_batch_file(arguments, config, results);
  log_row_warnings(results.warnings);
  const Campaign campaign = campaign_of_results(config, results);
  if (results_file) {
    for (const std::string& line : describe_results(table, results, problem, campaign.recommend()))
      log_progress(line);
    if (const auto inference = campaign.infer())
      log_progress(evidence_text(inference->estimate) + "\n" + posterior_text(inference->estimate, problem));
  }
  if (config.algorithms.size() > 1 || config.seeds.size() > 1)
    log_notice("Only the config's first algorithm and first seed are used.");

  const Batch batch = campaign.suggest(config.batch_size);
  for (const std::string& notice : batch.notices) log_notice(notice);
  if (const double padded = batch.diagnostics.at("padded_points"); padded > 0) {
    log_notice(fmt::format(
        "The method found too few new points, so the last {} of the batch are drawn evenly from the prior.",
        padded));
  }
  const std::string text = batch_text(arguments, problem, table, batch.points);
  if (!file) {
    print_result(text);
  } else if (const auto backup = file->write(text)) {
    log_notice("What " + arguments.last("--out").value() + " held before is kept in " + backup->string() +
               ".");
  }
  log_progress(fmt::format("Suggested {}{}{}{}", batch.points.cols(),
                           batch.points.cols() == 1 ? " point" : " points",
                           table.rows() == 0 ? ", as a space-filling design" : "",
                           file ? ", in " + arguments.last("--out").value() : ""));
  return ExitStatus::done;
}

}  // namespace

Command suggest_command() {
  return {"suggest", "Write the next batch as CSV, given the results so far",
          config_parameters(
              {{"--results", "FILE", "The results so far; an empty value is pending, 'failed' a failure"},
               {"--out", "FILE", "Where to write the batch (default: standard output)"},
               {"--match-results", "", "Use the results file's columns, delimiter and decimal mark"}}),
          suggest};
}

}  // namespace sober::app
