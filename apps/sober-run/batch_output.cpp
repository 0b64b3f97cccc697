#include "batch_output.hpp"

#include <fmt/format.h>

#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/tables/batch_table.hpp"
#include "sober/tables/cell_text.hpp"
#include "table_output.hpp"

namespace sober::app {
namespace {

// By the size that was asked for, so that a last, short batch keeps the plate of those before it.
std::optional<Plate> chosen_plate(const Arguments& arguments, Index batch_size) {
  if (arguments.plate_size > 0) return Plate(arguments.plate_size);
  return arguments.wells ? std::optional(Plate::holding(batch_size)) : std::nullopt;
}

void check_added_names(const AddedColumns& added, const Problem& problem) {
  for (const auto& [flag, part] : {std::pair("--wells", AddedColumns{.wells = added.wells}),
                                   std::pair("--predictions", AddedColumns{.forecast = added.forecast})}) {
    if (const auto name = clashing_column(part.names(), problem)) {
      throw InputError(fmt::format(
          "{0} adds a column '{1}', but the problem has one of that name. Rename it, or leave out {0}.", flag,
          *name));
    }
  }
}

void notice_unmatched_columns(const Table& table, const AddedColumns& added) {
  std::vector<std::string> missing = added.names();
  std::erase_if(missing, [&](const std::string& name) { return column_for_added(table, name).has_value(); });
  if (missing.empty() || table.columns() == 0) return;
  log_notice(fmt::format("The batch has columns that {} lacks: {}. Add them there before you append it.",
                         table.source(), quoted_list(missing)));
}

std::string matching_text(const Problem& problem, const Table& table, const Matrix& points,
                          const AddedColumns& added) {
  std::string text = batch_csv_like(table, problem, points, added);
  const std::optional<TextForm>& form = table.text_form();
  if (!form) return text;
  if (form->is_gzipped) log_notice(table.source() + " is gzipped, so gzip the batch before you append it.");
  if (!form->ends_its_last_line)
    log_notice(table.source() + " does not end with a line break, so add one before you append the batch.");
  return encode_text(text, *form);
}

std::string batch_bytes(const Arguments& arguments, const Problem& problem, const Table& table,
                        const Matrix& points, const AddedColumns& added) {
  if (arguments.match_results) notice_unmatched_columns(table, added);
  if (writes_workbook(arguments))
    return batch_workbook(problem, points, arguments.match_results ? &table : nullptr, added);
  if (arguments.match_results) return matching_text(problem, table, points, added);
  const std::optional<TextForm>& form = table.text_form();
  const bool has_other_encoding = form && form->encoding != "UTF-8";
  if (table.rows() > 0 && table.has_header() &&
      (has_other_encoding || table.delimiter() != ',' || table.names() != batch_header(problem, added))) {
    log_progress(
        table.source() +
        " is laid out differently from the batch. To append the batch to it as it is, add --match-results.");
  }
  return batch_csv(problem, points, added);
}

}  // namespace

BatchOutput::BatchOutput(const Arguments& arguments, const ExperimentConfig& config, const Results& results)
    : arguments_(arguments), problem_(config.problem), plate_(chosen_plate(arguments, config.batch_size)) {
  const AddedColumns added = added_columns(config.batch_size, {});
  check_added_names(added, problem_);
  if (writes_file(arguments))
    file_.emplace(arguments.out, input_files(arguments, config), problem_, results, added);
}

AddedColumns BatchOutput::added_columns(Index count, const std::vector<Forecast>& forecasts) const {
  AddedColumns added;
  if (plate_) added.wells = well_columns(*plate_, count);
  if (arguments_.predictions) added.forecast = forecast_columns(problem_, forecasts);
  return added;
}

void BatchOutput::write(const Table& results, const Matrix& points,
                        const std::vector<Forecast>& forecasts) const {
  write_output(arguments_, file_,
               batch_bytes(arguments_, problem_, results, points, added_columns(points.cols(), forecasts)));
}

}  // namespace sober::app
