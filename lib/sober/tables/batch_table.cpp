#include "sober/tables/batch_table.hpp"

#include <algorithm>
#include <optional>
#include <sstream>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/tables/results_table.hpp"
#include "sober/tables/workbook/workbook_writer.hpp"

namespace sober {
namespace {

/// For each column of `model`, its place among `names`.
std::vector<std::optional<std::size_t>> batch_sources(const Table& model,
                                                      const std::vector<std::string>& names) {
  std::vector<std::optional<std::size_t>> sources(model.columns());
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (const auto place = model.find_column(names[i])) sources[*place] = i;
  }
  return sources;
}

/// A label such as 007, or a listed value with more digits than a workbook keeps, is written as text.
WrittenCell batch_cell(const ShownValue& value, bool is_percent) {
  if (!value.number) return {std::string(value.label)};
  std::string digits = format_number(*value.number);
  if (!value.label.empty() && value.label != digits) return {std::string(value.label)};
  if (value.is_exact && !survives_workbook(*value.number)) return {std::move(digits)};
  return {.number = value.number, .is_percent = is_percent};
}

}  // namespace

std::string batch_csv(const Problem& problem, const Matrix& points) {
  std::ostringstream output;
  CsvWriter writer(output);
  writer.texts(result_columns(problem)).end_row();
  for (Index j = 0; j < points.cols(); ++j) {
    write_point(writer, problem.space, points.col(j));
    writer.empty().end_row();
  }
  return output.str();
}

std::string batch_csv_like(const Table& model, const Problem& problem, const Matrix& points) {
  std::string standard = batch_csv(problem, points);
  if (!model.has_header() || model.columns() == 0) return standard;
  const Table batch(standard, "the batch", {.expected_columns = result_columns(problem), .delimiter = ','});
  const auto sources = batch_sources(model, batch.names());
  std::ostringstream output;
  CsvWriter writer(output, CsvAudience::spreadsheet, model.delimiter());
  writer.texts(model.names()).end_row();
  for (std::size_t row = 0; row < batch.rows(); ++row) {
    for (std::size_t column = 0; column < sources.size(); ++column) {
      const auto& source = sources[column];
      std::string cell(source ? batch.text(row, *source) : "");
      const auto number = parse_number(cell);
      if (!number || format_number(*number) != cell) {
        writer.text(cell);
        continue;
      }
      if (model.has_decimal_commas()) std::ranges::replace(cell, '.', ',');
      writer.number_text(model.has_percentages(column) ? cell + '%' : cell);
    }
    writer.end_row();
  }
  return output.str();
}

std::string batch_workbook(const Problem& problem, const Matrix& points, const Table* model) {
  std::vector<std::string> header = result_columns(problem);
  std::vector<std::optional<std::size_t>> sources;
  const bool follows_model = model != nullptr && model->has_header() && model->columns() > 0;
  if (follows_model) {
    sources = batch_sources(*model, header);
    header = model->names();
  } else {
    for (std::size_t i = 0; i < header.size(); ++i) sources.emplace_back(i);
  }
  std::vector<std::vector<WrittenCell>> rows;
  for (Index j = 0; j < points.cols(); ++j) {
    const std::vector<ShownValue> values = problem.space.shown(points.col(j));
    std::vector<WrittenCell>& cells = rows.emplace_back(header.size());
    for (std::size_t column = 0; column < cells.size(); ++column) {
      if (const auto source = sources[column]; source && *source < values.size())
        cells[column] = batch_cell(values[*source], follows_model && model->has_percentages(column));
    }
  }
  return workbook_bytes("Batch", header, rows);
}

}  // namespace sober
