#include "sober/tables/results_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <sstream>

#include "sober/core/selection.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"

namespace sober {
namespace {

// In unit coordinates. A spreadsheet saves about nine digits, which is enough to leave an equality.
constexpr double kSpreadsheetRounding = 1e-7;

std::size_t objective_column(const Table& table, const Problem& problem) {
  const bool by_position = !table.has_header() && table.columns() == result_columns(problem).size();
  return by_position ? table.columns() - 1 : table.column(problem.objective_name);
}

Results::Status read_result_cell(const Table& table, std::size_t row, std::size_t column, Goal goal,
                                 Results& results) {
  const std::string_view cell = table.text(row, column);
  if (cell.empty()) return Results::Status::pending;
  if (folded_name(cell) == "failed") return Results::Status::failed;
  const auto value = table.try_number(row, column);
  if (!value) {
    table.refuse(row, column,
                 quoted_excerpt(cell) +
                     " is not a number. Write 'failed' for an experiment that failed, or leave the "
                     "cell empty for one that is pending");
  }
  if (std::isfinite(*value) || (goal == Goal::evidence && *value == -kInfinity)) {
    results.values[static_cast<Index>(row)] = *value;
    return Results::Status::done;
  }
  if (std::isinf(*value)) {
    results.warnings.push_back(table.place(row, column) + ": " + quoted_excerpt(cell) +
                               " is not finite, so the row counts as failed.");
  }
  return Results::Status::failed;
}

std::optional<std::string> violation_beyond_rounding(const Space& space, const VectorView& point) {
  auto rule = space.violation(point);
  if (!rule || !space.is_constrained()) return rule;
  const Vector units = space.to_unit(point);
  const Vector moved = space.to_unit(space.from_unit(units)) - units;
  for (Index i = 0; i < point.size(); ++i) {
    const Variable& variable = space.variable(i);
    if (std::abs(moved[i]) > kSpreadsheetRounding || point[i] < variable.low || point[i] > variable.high)
      return rule;
  }
  return std::nullopt;
}

}  // namespace

Indices Results::rows_with(Status status) const {
  Indices found = first_indices(points.cols());
  std::erase_if(found, [&](Index row) { return statuses[row] != status; });
  return found;
}

std::vector<std::string> result_columns(const Problem& problem) {
  std::vector<std::string> names = problem.space.column_names();
  names.push_back(problem.objective_name);
  return names;
}

Table read_results_table(const std::filesystem::path& file, const Problem& problem) {
  return read_table(file, {.expected_columns = result_columns(problem)});
}

Results read_results(const Table& table, const Problem& problem) {
  if (table.columns() == 0) return {Matrix(problem.space.dimension(), 0)};
  Results results{read_points(table, problem.space)};
  const std::size_t column = objective_column(table, problem);
  results.values = Vector::Constant(results.points.cols(), std::numeric_limits<double>::quiet_NaN());
  for (Index row = 0; row < results.points.cols(); ++row) {
    results.statuses.push_back(read_result_cell(table, row, column, problem.goal, results));
    const auto rule = violation_beyond_rounding(problem.space, results.points.col(row));
    results.is_legal.push_back(!rule);
    if (rule)
      results.warnings.push_back(table.place(row) + ": " + *rule + ". The row still informs the model.");
  }
  return results;
}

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
