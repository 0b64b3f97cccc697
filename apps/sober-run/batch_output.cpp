#include "batch_output.hpp"

#include "log.hpp"
#include "sober/tables/batch_table.hpp"

namespace sober::app {
namespace {

std::optional<BatchFile> claim_batch_file(const Arguments& arguments, const ExperimentConfig& config,
                                          const Results& results) {
  if (arguments.out.empty() || arguments.out == "-") return std::nullopt;
  std::vector<std::filesystem::path> inputs = {arguments.config};
  if (!arguments.results.empty()) inputs.emplace_back(arguments.results);
  for (const auto& input : config.input_files) inputs.push_back(input.second);
  return BatchFile(arguments.out, inputs, config.problem, results);
}

std::string batch_text(const Arguments& arguments, const Problem& problem, const Table& table,
                       const Matrix& points) {
  if (arguments.match_results) return batch_csv_like(table, problem, points);
  if (table.rows() > 0 && table.has_header() &&
      (table.delimiter() != ',' || table.names() != result_columns(problem))) {
    log_progress(
        table.source() +
        " is laid out differently from the batch. To append the batch to it as it is, add --match-results.");
  }
  return batch_csv(problem, points);
}

}  // namespace

BatchOutput::BatchOutput(const Arguments& arguments, const ExperimentConfig& config, const Results& results)
    : arguments_(arguments), problem_(config.problem), file_(claim_batch_file(arguments, config, results)) {}

void BatchOutput::write(const Table& results, const Matrix& points) const {
  const std::string text = batch_text(arguments_, problem_, results, points);
  if (!file_) {
    print_result(text);
  } else if (const auto backup = file_->write(text)) {
    log_notice("What " + arguments_.out + " held before is kept in " + backup->string() + ".");
  }
}

}  // namespace sober::app
