#include "batch_output.hpp"

#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/batch_table.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober::app {
namespace {

std::string out_extension(const Arguments& arguments) {
  return folded_name(std::filesystem::path(arguments.out).extension().string());
}

std::optional<BatchFile> claim_batch_file(const Arguments& arguments, const ExperimentConfig& config,
                                          const Results& results) {
  if (arguments.out.empty() || arguments.out == "-") return std::nullopt;
  for (const char* unwritten : {".xls", ".xlsb", ".xlsm", ".ods"}) {
    if (out_extension(arguments) == unwritten)
      throw InputError("--out cannot write a workbook as " + std::string(unwritten) +
                       "; name it .xlsx or .csv");
  }
  std::vector<std::filesystem::path> inputs = {arguments.config};
  if (!arguments.results.empty()) inputs.emplace_back(arguments.results);
  for (const auto& input : config.input_files) inputs.push_back(input.second);
  return BatchFile(arguments.out, inputs, config.problem, results);
}

std::string matching_text(const Problem& problem, const Table& table, const Matrix& points) {
  std::string text = batch_csv_like(table, problem, points);
  const std::optional<TextForm>& form = table.text_form();
  if (!form) return text;
  if (form->is_gzipped) log_notice(table.source() + " is gzipped, so gzip the batch before you append it.");
  if (!form->ends_its_last_line)
    log_notice(table.source() + " does not end with a line break, so add one before you append the batch.");
  return encode_text(text, *form);
}

std::string batch_bytes(const Arguments& arguments, const Problem& problem, const Table& table,
                        const Matrix& points) {
  if (out_extension(arguments) == ".xlsx")
    return batch_workbook(problem, points, arguments.match_results ? &table : nullptr);
  if (arguments.match_results) return matching_text(problem, table, points);
  const std::optional<TextForm>& form = table.text_form();
  const bool has_other_encoding = form && form->encoding != "UTF-8";
  if (table.rows() > 0 && table.has_header() &&
      (has_other_encoding || table.delimiter() != ',' || table.names() != result_columns(problem))) {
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
  const std::string text = batch_bytes(arguments_, problem_, results, points);
  if (!file_) {
    print_result(text);
  } else if (const auto backup = file_->write(text)) {
    log_notice("What " + arguments_.out + " held before is kept in " + backup->string() + ".");
  }
}

}  // namespace sober::app
