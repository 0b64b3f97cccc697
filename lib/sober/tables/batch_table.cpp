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

struct BatchColumn {
  std::string name;
  /// Its place in batch_header; none for one of the user's own.
  std::optional<std::size_t> source = {};
  bool is_percent = false;
};

std::vector<BatchColumn> batch_layout(const Table* model, const Problem& problem, const AddedColumns& added) {
  const std::vector<std::string> names = batch_header(problem, added);
  const std::vector<std::string> added_names = added.names();
  const bool follows = model != nullptr && model->has_header() && model->columns() > 0;
  std::vector<BatchColumn> layout;
  for (std::size_t column = 0; follows && column < model->columns(); ++column)
    layout.push_back({model->names()[column], std::nullopt, model->has_percentages(column)});
  std::vector<BatchColumn> leading;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const bool is_added = std::ranges::count(added_names, names[i]) > 0;
    const auto place = !follows   ? std::nullopt
                       : is_added ? column_for_added(*model, names[i])
                                  : model->find_column(names[i]);
    if (place) {
      layout[*place].source = i;
    } else if (is_added || !follows) {
      (i < added.wells.size() ? leading : layout).push_back({names[i], i});
    }
  }
  layout.insert(layout.begin(), leading.begin(), leading.end());
  return layout;
}

WrittenTable laid_out(const WrittenTable& batch, const std::vector<BatchColumn>& layout) {
  WrittenTable table{{}, std::vector<std::vector<WrittenCell>>(batch.rows.size())};
  for (const BatchColumn& column : layout) {
    table.header.push_back(column.name);
    for (std::size_t row = 0; row < batch.rows.size(); ++row) {
      table.rows[row].push_back(column.source ? batch.rows[row][*column.source] : WrittenCell());
      table.rows[row].back().is_percent = column.is_percent;
    }
  }
  return table;
}

void write_added_cells(CsvWriter& writer, const std::vector<WrittenColumn>& columns, Index row) {
  for (const WrittenColumn& column : columns) {
    const WrittenCell& cell = column.cells[row];
    cell.number ? writer.number(*cell.number) : writer.text(cell.text);
  }
}

/// A label such as 007, or a listed value with more digits than a workbook keeps, is written as text.
WrittenCell batch_cell(const ShownValue& value) {
  if (!value.number) return {std::string(value.label)};
  std::string digits = format_number(*value.number);
  if (!value.label.empty() && value.label != digits) return {std::string(value.label)};
  if (value.is_exact && !survives_workbook(*value.number)) return {std::move(digits)};
  return {.number = value.number};
}

}  // namespace

std::vector<std::string> batch_header(const Problem& problem, const AddedColumns& added) {
  std::vector<std::string> header = added.names();
  const std::vector<std::string> own = problem.space.column_names();
  header.insert(header.begin() + std::ssize(added.wells), own.begin(), own.end());
  for (const std::string& name : problem.output_names()) header.push_back(name);
  return header;
}

std::optional<std::size_t> column_for_added(const Table& model, const std::string& name) {
  const auto found = std::ranges::find(model.names(), column_key(name), column_key);
  if (found == model.names().end()) return std::nullopt;
  return found - model.names().begin();
}

std::string batch_csv(const Problem& problem, const Matrix& points, const AddedColumns& added) {
  std::ostringstream output;
  CsvWriter writer(output);
  const std::size_t outputs = problem.output_names().size();
  writer.texts(batch_header(problem, added)).end_row();
  for (Index j = 0; j < points.cols(); ++j) {
    write_added_cells(writer, added.wells, j);
    write_point(writer, problem.space, points.col(j));
    write_added_cells(writer, added.forecast, j);
    for (std::size_t k = 0; k < outputs; ++k) writer.empty();
    writer.end_row();
  }
  return output.str();
}

std::string batch_csv_like(const Table& model, const Problem& problem, const Matrix& points,
                           const AddedColumns& added) {
  std::string standard = batch_csv(problem, points, added);
  if (!model.has_header() || model.columns() == 0) return standard;
  WrittenTable batch{batch_header(problem, added)};
  const Table read(standard, "the batch", {.expected_columns = batch.header, .delimiter = ','});
  for (std::size_t row = 0; row < read.rows(); ++row) {
    std::vector<WrittenCell>& cells = batch.rows.emplace_back();
    for (std::size_t column = 0; column < batch.header.size(); ++column) {
      WrittenCell& cell = cells.emplace_back(WrittenCell{std::string(read.text(row, column))});
      if (const auto number = parse_number(cell.text); number && format_number(*number) == cell.text)
        cell.number = number;
    }
  }
  return csv_text(laid_out(batch, batch_layout(&model, problem, added)), &model);
}

std::string batch_workbook(const Problem& problem, const Matrix& points, const Table* model,
                           const AddedColumns& added) {
  WrittenTable batch{batch_header(problem, added)};
  for (Index j = 0; j < points.cols(); ++j) {
    std::vector<WrittenCell>& cells = batch.rows.emplace_back();
    for (const WrittenColumn& column : added.wells) cells.push_back(column.cells[j]);
    for (const ShownValue& value : problem.space.shown(points.col(j))) cells.push_back(batch_cell(value));
    for (const WrittenColumn& column : added.forecast) cells.push_back(column.cells[j]);
    cells.resize(batch.header.size());
  }
  const WrittenTable table = laid_out(batch, batch_layout(model, problem, added));
  return workbook_bytes("Batch", table.header, table.rows);
}

}  // namespace sober
