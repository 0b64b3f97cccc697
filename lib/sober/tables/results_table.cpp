#include "sober/tables/results_table.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "sober/core/selection.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/tables/pool_results.hpp"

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

Table read_results_table(const std::filesystem::path& file, const Problem& problem,
                         const std::string& sheet) {
  return read_table(file, {.expected_columns = result_columns(problem), .sheet = sheet});
}

Results read_results(const Table& table, const Problem& problem) {
  if (table.columns() == 0) return {Matrix(problem.space.dimension(), 0)};
  Results results = problem.space.pool() ? read_pool_results(table, problem.space)
                                         : Results{read_points(table, problem.space)};
  const std::size_t column = objective_column(table, problem);
  results.values = Vector::Constant(results.points.cols(), std::numeric_limits<double>::quiet_NaN());
  for (Index row = 0; row < results.points.cols(); ++row) {
    results.statuses.push_back(read_result_cell(table, row, column, problem.goal, results));
    const auto rule = violation_beyond_rounding(problem.space, results.points.col(row));
    results.is_legal.push_back(!rule);
    if (rule)
      results.warnings.push_back(table.place(row) + ": " + *rule + ". The row still informs the model.");
  }
  results.warnings.insert(results.warnings.begin(), table.notices().begin(), table.notices().end());
  return results;
}

}  // namespace sober
