#include "sober/report/results_summary.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sober/core/selection.hpp"
#include "sober/report/summary.hpp"
#include "sober/report/text_layout.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

Index best_of_rows(const Results& results, const Indices& rows, Goal goal) {
  return rows[largest(to_score(goal, 1) * entries(results.values, rows), 1)[0]];
}

Indices done_rows_at(const Results& results, const VectorView& point) {
  Indices rows = results.rows_with(Results::Status::done);
  std::erase_if(rows, [&](Index row) { return results.points.col(row) != point; });
  return rows;
}

std::string describe_result_row(const Table& table, const Results& results, const Problem& problem,
                                Index row) {
  std::string line = fmt::format("{} = {} in row {}", problem.objective_name,
                                 format_number(results.values[row]), table.line(row));
  const Indices replicates = done_rows_at(results, results.points.col(row));
  if (replicates.size() > 1) {
    line += fmt::format(" (the mean of its {} replicates is {:g})", replicates.size(),
                        entries(results.values, replicates).mean());
  }
  const char* separator = ", at ";
  for (const std::string& name : problem.space.column_names()) {
    const auto column = table.find_column(name);
    if (!column) continue;
    line += fmt::format("{}{} = {}", separator, name, table.text(row, *column));
    separator = ", ";
  }
  return line;
}

}  // namespace

std::vector<std::string> describe_results(const Table& table, const Results& results, const Problem& problem,
                                          const std::optional<Recommendation>& recommended) {
  const auto count = [&](Results::Status status) { return results.rows_with(status).size(); };
  std::vector<std::string> lines = {fmt::format("{}: {} done, {} failed, {} pending", table.source(),
                                                count(Results::Status::done), count(Results::Status::failed),
                                                count(Results::Status::pending))};
  Indices rows = results.rows_with(Results::Status::done);
  if (rows.empty()) return lines;
  if (problem.aims) {
    for (Index k = 0; k < results.outputs.rows(); ++k) {
      const Index lacking = std::ssize(rows) - results.outputs.row(k).array().isFinite().count();
      if (lacking > 0) lines[0] += fmt::format("; {} without {}", lacking, problem.aims->names()[k]);
    }
    return lines;
  }
  const Index best = best_of_rows(results, rows, problem.goal);
  lines.push_back(std::string("The best result so far (the ") +
                  (problem.goal == Goal::minimize ? "lowest" : "highest") +
                  "): " + describe_result_row(table, results, problem, best));
  std::erase_if(rows, [&](Index row) { return !results.is_legal[row]; });
  if (!results.is_legal[best] && !rows.empty()) {
    lines.push_back("The best within the bounds and constraints: " +
                    describe_result_row(table, results, problem, best_of_rows(results, rows, problem.goal)));
  }
  if (recommended) {
    const Index row = done_rows_at(results, recommended->point).at(0);
    lines.push_back(fmt::format("Recommended by posterior mean, {}: the point that gave {}",
                                recommendation_text(*recommended, problem),
                                describe_result_row(table, results, problem, row)));
  }
  return lines;
}

std::vector<std::string> describe_suspects(const Table& table, const Results& results, const Problem& problem,
                                           const std::vector<Suspect>& suspects) {
  std::vector<std::string> warnings;
  for (const Suspect& suspect : suspects) {
    Indices rows = done_rows_at(results, suspect.point);
    std::erase_if(rows, [&](Index row) {
      return (problem.aims ? results.outputs(suspect.output, row) : results.values[row]) != suspect.value;
    });
    warnings.push_back(fmt::format(
        "{}: {} = {} is far from the {} ± {} that its neighbours predict. Check it for a slip. "
        "It counts for little until a repeat or a close neighbour bears it out.",
        table.place(rows.at(0)), problem.output_names().at(suspect.output), format_number(suspect.value),
        rounded_text(suspect.expected, 4), rounded_text(suspect.sd, 2)));
  }
  return warnings;
}

}  // namespace sober
