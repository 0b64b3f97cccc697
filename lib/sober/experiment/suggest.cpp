#include "sober/experiment/suggest.hpp"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <sstream>

#include "sober/algorithms/evidence/infer_evidence.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/core/selection.hpp"
#include "sober/model/recommendation.hpp"
#include "sober/report/summary.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"

namespace sober {
namespace {

/// Proposes nothing, so that `next_batch` fills the whole batch evenly.
class SpaceFillingDesign final : public Algorithm {
 public:
  [[nodiscard]] Batch propose(const Request& /*request*/, Rng& /*rng*/) const override { return {}; }
};

Vector scores_of_rows(const Results& results, const Indices& rows, Goal goal) {
  return to_score(goal, 1) * entries(results.values, rows);
}

Index best_of_rows(const Results& results, const Indices& rows, Goal goal) {
  return rows[largest(scores_of_rows(results, rows, goal), 1)[0]];
}

std::string describe_result_row(const Table& table, const Results& results, const Problem& problem,
                                Index row) {
  std::ostringstream line;
  line << problem.objective_name << " = " << format_number(results.values[row]) << " in row "
       << table.line(row);
  Indices replicates = results.rows_with(Results::Status::done);
  std::erase_if(replicates,
                [&](Index other) { return results.points.col(other) != results.points.col(row); });
  if (replicates.size() > 1) {
    line << " (the mean of its " << replicates.size() << " replicates is "
         << entries(results.values, replicates).mean() << ")";
  }
  const char* separator = ", at ";
  for (const std::string& name : problem.space.column_names()) {
    const auto column = table.find_column(name);
    if (!column) continue;
    line << separator << name << " = " << table.text(row, *column);
    separator = ", ";
  }
  return line.str();
}

History history_of_results(const Problem& problem, const Results& results) {
  const Indices done = results.rows_with(Results::Status::done);
  History history(problem.space.dimension());
  history.points = columns(results.points, done);
  history.scores = scores_of_rows(results, done, problem.goal);
  history.failed = columns(results.points, results.rows_with(Results::Status::failed));
  history.pending = columns(results.points, results.rows_with(Results::Status::pending));
  return history;
}

std::optional<std::string> describe_recommended(const Table& table, const Results& results,
                                                const Problem& problem) {
  const Indices done = results.rows_with(Results::Status::done);
  const auto recommended = recommend(problem.space, history_of_results(problem, results), problem.goal);
  if (!recommended) return std::nullopt;
  const auto row = std::ranges::find_if(
      done, [&](Index other) { return results.points.col(other) == recommended->point; });
  return "Recommended by posterior mean, " + recommendation_text(*recommended, problem) +
         ": the point that gave " + describe_result_row(table, results, problem, *row);
}

}  // namespace

std::optional<Inference> infer_from_results(const ExperimentConfig& config, const Results& results) {
  const Problem& problem = config.problem;
  const History history = history_of_results(problem, results);
  Rng rng = Rng(static_cast<std::uint64_t>(config.seeds.front())).derive("inference");
  return infer_evidence(*config.algorithms.front().method, {problem.space, history, problem.goal}, rng);
}

Batch suggest_batch(const ExperimentConfig& config, const Results& results) {
  const Problem& problem = config.problem;
  const History history = history_of_results(problem, results);
  // The rows stand in for the round's number, so that a longer file never meets the same draws again.
  const auto rows = static_cast<std::uint64_t>(results.points.cols());
  Rng rng = Rng(static_cast<std::uint64_t>(config.seeds.front())).derive("suggest", rows);
  const Request request{problem.space, history, problem.goal, config.batch_size, {}, config.allow_replicates};
  if (rows == 0) return next_batch(SpaceFillingDesign(), request, rng);
  return next_batch(*config.algorithms.front().method, request, rng);
}

std::vector<std::string> describe_results(const Table& table, const Results& results,
                                          const Problem& problem) {
  const auto count = [&](Results::Status status) { return std::to_string(results.rows_with(status).size()); };
  std::vector<std::string> lines = {table.source() + ": " + count(Results::Status::done) + " done, " +
                                    count(Results::Status::failed) + " failed, " +
                                    count(Results::Status::pending) + " pending"};
  Indices rows = results.rows_with(Results::Status::done);
  if (rows.empty()) return lines;
  const Index best = best_of_rows(results, rows, problem.goal);
  lines.push_back(std::string("The best result so far (the ") +
                  (problem.goal == Goal::minimize ? "lowest" : "highest") +
                  "): " + describe_result_row(table, results, problem, best));
  std::erase_if(rows, [&](Index row) { return !results.is_legal[row]; });
  if (!results.is_legal[best] && !rows.empty()) {
    lines.push_back("The best within the bounds and constraints: " +
                    describe_result_row(table, results, problem, best_of_rows(results, rows, problem.goal)));
  }
  if (const auto line = describe_recommended(table, results, problem)) lines.push_back(*line);
  return lines;
}

}  // namespace sober
