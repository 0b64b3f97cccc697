#include "sober/tables/results_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/tables/pool_results.hpp"
#include "sober/tables/pool_table.hpp"

namespace sober {
namespace {

constexpr const char* kRoundColumn = "round";

/// Alike findings, which become one notice.
class RowNotice {
 public:
  void add(const Table& table, std::size_t row, const std::string& finding) {
    if (++count_ <= kMostShown)
      shown_ += fmt::format("{}row {}: {}", count_ > 1 ? "; " : "", table.line(row), finding);
  }

  /// `one` and `several` follow the findings, and say what comes of them.
  void tell(const Table& table, const char* one, const char* several, Results& results) const {
    if (count_ == 0) return;
    const std::string more = count_ > kMostShown ? fmt::format("; and {} more", count_ - kMostShown) : "";
    results.warnings.push_back(
        fmt::format("{}, {}{}. {}", table.source(), shown_, more, count_ == 1 ? one : several));
  }

 private:
  static constexpr int kMostShown = 3;
  int count_ = 0;
  std::string shown_;
};

std::vector<std::size_t> output_columns(const Table& table, const Problem& problem) {
  const bool by_position = !table.has_header() && table.columns() == result_columns(problem).size();
  const std::vector<std::string> names = problem.output_names();
  std::vector<std::size_t> found(names.size());
  for (std::size_t k = 0; k < names.size(); ++k)
    found[k] = by_position ? table.columns() - names.size() + k : table.column(names[k]);
  return found;
}

/// NaN if it is pending, and +∞ if it failed.
double read_result_cell(const Table& table, std::size_t row, std::size_t column, Goal goal,
                        RowNotice& infinite) {
  const std::string_view cell = table.text(row, column);
  if (cell.empty() || is_pending_word(cell)) return std::nan("");
  if (folded_name(cell) == "failed") return kInfinity;
  const auto value = table.try_number(row, column);
  if (!value) {
    table.refuse(row, column,
                 quoted_excerpt(cell) +
                     " is not a number. Write 'failed' for an experiment that failed, or leave the "
                     "cell empty for one that is pending");
  }
  if (std::isfinite(*value) || (goal == Goal::evidence && *value == -kInfinity)) return *value;
  if (std::isinf(*value)) infinite.add(table, row, quoted_excerpt(cell) + " is not finite");
  return kInfinity;
}

Results::Status status_of(const VectorView& outputs) {
  if ((outputs.array() < kInfinity).any()) return Results::Status::done;
  return outputs.array().isNaN().all() ? Results::Status::pending : Results::Status::failed;
}

Vector read_errors(const Table& table, std::size_t column, const Results& results) {
  Vector errors = Vector::Constant(results.points.cols(), std::nan(""));
  for (const Index row : results.rows_with(Results::Status::done)) {
    // What spreadsheets, R and pandas make of the deviation of a single measurement.
    const std::string word = folded_name(table.shown_text(row, column));
    if (word == "nan" || word == "na" || word == "n/a" || word == "#n/a" || word == "#div/0!") continue;
    if (table.text(row, column).empty()) continue;
    errors[row] = table.number(row, column);
    if (errors[row] < 0) table.refuse(row, column, "a standard error cannot be negative");
  }
  return errors;
}

void read_rounds(const Table& table, const Problem& problem, Results& results) {
  for (const std::string& name : result_columns(problem)) {
    if (column_key(name) == kRoundColumn) return;
  }
  const auto column = table.has_header() ? table.find_column(kRoundColumn) : std::nullopt;
  if (!column) return;
  Vector rounds = Vector::Constant(results.points.cols(), std::nan(""));
  for (Index row = 0; row < rounds.size(); ++row) {
    if (table.shown_text(row, *column).empty()) continue;
    const auto number = parse_number(table.shown_text(row, *column));
    if (!number) {
      results.warnings.push_back(fmt::format("{}: {} is not a number, so the column is not used.",
                                             table.place(row, *column),
                                             quoted_excerpt(table.shown_text(row, *column))));
      return;
    }
    rounds[row] = *number;
  }
  results.rounds = rounds;
}

// Such a cell suggests that the row, or the rule, is not what was done. People write 0 or a dash for nothing.
void notice_unread_settings(const Table& table, const Space& space, Results& results) {
  const std::vector<std::size_t> columns = variable_columns(table, space);
  RowNotice unread;
  for (Index row = 0; row < results.points.cols(); ++row) {
    const Vector present = space.present_values(results.points.col(row));
    for (Index i = 0; i < present.size(); ++i) {
      const std::string_view cell = table.shown_text(row, columns[i]);
      if (!std::isnan(present[i]) || cell.empty()) continue;
      const Variable& variable = space.variable(i);
      const double number = parse_number(cell).value_or(parse_number(cell, ',').value_or(0));
      if (variable.is_labelled() ? variable.coordinate_of({cell}).has_value() : std::abs(number) > 0)
        unread.add(table, row,
                   fmt::format("{} is {}, but its `when` is false", variable.name, quoted_excerpt(cell)));
    }
  }
  unread.tell(table, "The cell is not used.", "These cells are not used.", results);
}

Results read_result_points(const Table& table, const Space& space) {
  if (space.pool()) return read_pool_results(table, space);
  Results results;
  results.wider_space = with_dropped_categories(table, space, results.warnings);
  results.points = read_points(table, results.wider_space ? *results.wider_space : space);
  return results;
}

}  // namespace

Indices Results::rows_with(Status status) const {
  Indices found = first_indices(points.cols());
  std::erase_if(found, [&](Index row) { return statuses[row] != status; });
  return found;
}

std::vector<std::string> result_columns(const Problem& problem) {
  std::vector<std::string> names = problem.space.column_names();
  for (const std::string& name : problem.output_names()) names.push_back(name);
  return names;
}

Table read_results_table(const std::filesystem::path& file, const Problem& problem,
                         const std::string& sheet) {
  return read_table(file, {.expected_columns = result_columns(problem), .sheet = sheet});
}

Results read_results(const Table& table, const Problem& problem) {
  if (table.columns() == 0) return {Matrix(problem.space.dimension(), 0)};
  Results results = read_result_points(table, problem.space);
  const Space& space = results.wider_space ? *results.wider_space : problem.space;
  if (space.has_conditions()) notice_unread_settings(table, space, results);
  RowNotice infinite;
  RowNotice outside;
  const std::vector<std::size_t> columns = output_columns(table, problem);
  Matrix outputs(std::ssize(columns), results.points.cols());
  for (Index row = 0; row < results.points.cols(); ++row) {
    for (Index k = 0; k < outputs.rows(); ++k)
      outputs(k, row) = read_result_cell(table, row, columns[k], problem.goal, infinite);
    results.statuses.push_back(status_of(outputs.col(row)));
    const auto rule = violation_beyond_rounding(space, results.points.col(row));
    results.is_legal.push_back(!rule);
    // Matching has told of those outside a pool.
    if (rule && space.has_geometry()) outside.add(table, row, *rule);
  }
  results.values = (outputs.row(0).array() < kInfinity).select(outputs.row(0), std::nan(""));
  if (problem.aims) {
    results.outputs = std::move(outputs);
    infinite.tell(table, "That output counts as failed.", "These outputs count as failed.", results);
  } else {
    infinite.tell(table, "The row counts as failed.", "These rows count as failed.", results);
  }
  outside.tell(table, "The row still informs the model, but cannot be the best.",
               "These rows still inform the model, but none can be the best.", results);
  if (!problem.error_name.empty())
    results.errors = read_errors(table, table.column(problem.error_name), results);
  for (Index k = 0; k < std::ssize(problem.error_names); ++k) {
    if (k == 0)
      results.output_errors.setConstant(results.outputs.rows(), results.outputs.cols(), std::nan(""));
    if (!problem.error_names[k].empty())
      results.output_errors.row(k) = read_errors(table, table.column(problem.error_names[k]), results);
  }
  read_rounds(table, problem, results);
  results.warnings.insert(results.warnings.begin(), table.notices().begin(), table.notices().end());
  return results;
}

}  // namespace sober
