#pragma once

#include <filesystem>
#include <optional>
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
  /// Each names its rows.
  std::vector<std::string> warnings = {};
  /// The problem's space with what only the results have, such as a molecule outside the library; none if
  /// they need nothing more. The problem's own points keep their coordinates in it.
  std::optional<Space> wider_space = {};
  /// Both are empty without their column, and NaN where a cell is.
  Vector errors = {};
  Vector rounds = {};
  /// With aims, outputs × rows, as Campaign::tell_outputs takes them; `values` is the first where it is
  /// finite. A row is done once it has any.
  Matrix outputs = {};
  Matrix output_errors = {};

  [[nodiscard]] Indices rows_with(Status status) const;
};

/// The columns of a results file: those of a point, then its outputs'.
std::vector<std::string> result_columns(const Problem& problem);

Table read_results_table(const std::filesystem::path& file, const Problem& problem,
                         const std::string& sheet = {});

/// Throws InputError, naming the row and column, for a cell that cannot be understood.
Results read_results(const Table& table, const Problem& problem);

}  // namespace sober
