#include "sober/tables/batch_table.hpp"

#include <algorithm>
#include <optional>
#include <sstream>

#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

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
  std::vector<std::optional<std::size_t>> sources(model.columns());
  for (std::size_t column = 0; column < batch.columns(); ++column) {
    if (const auto place = model.find_column(batch.names()[column])) sources[*place] = column;
  }
  std::ostringstream output;
  CsvWriter writer(output, CsvAudience::spreadsheet, model.delimiter());
  writer.texts(model.names()).end_row();
  for (std::size_t row = 0; row < batch.rows(); ++row) {
    for (const auto& source : sources) {
      std::string cell(source ? batch.text(row, *source) : "");
      const auto number = parse_number(cell);
      if (!number || format_number(*number) != cell) {
        writer.text(cell);
        continue;
      }
      if (model.has_decimal_commas()) std::ranges::replace(cell, '.', ',');
      writer.number_text(cell);
    }
    writer.end_row();
  }
  return output.str();
}

}  // namespace sober
