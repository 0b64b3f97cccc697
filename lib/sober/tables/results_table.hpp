#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sober/problems/problem.hpp"
#include "sober/tables/table.hpp"

namespace sober {

/// A user's results so far (docs/suggest.md). Points and values go by the table's rows.
struct Results {
  enum class Status { done, failed, pending };

  Matrix points;
  /// In the user's sign; NaN unless the row is done.
  Vector values = {};
  std::vector<Status> statuses = {};
  /// Whether the point is within today's bounds and constraints, but for a spreadsheet's rounding.
  std::vector<bool> is_legal = {};
  /// Each names its row.
  std::vector<std::string> warnings = {};

  [[nodiscard]] Indices rows_with(Status status) const;
};

/// The columns of a results file: those of a point, then the objective's.
std::vector<std::string> result_columns(const Problem& problem);

Table read_results_table(const std::filesystem::path& file, const Problem& problem);

/// Throws InputError, naming the row and column, for a cell that cannot be understood.
Results read_results(const Table& table, const Problem& problem);

/// A results file whose rows are all pending, as standard CSV.
std::string batch_csv(const Problem& problem, const Matrix& points);

/// The same with the columns, delimiter and decimal mark of `model`, to which it can be appended as text.
std::string batch_csv_like(const Table& model, const Problem& problem, const Matrix& points);

}  // namespace sober
