#include "sober/experiment/suggest.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <string_view>
#include <tuple>
#include <utility>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

// People sort their sheets, so the order of the rows says nothing of time, and must change nothing. Rows go
// by their round, if they have one. Within it the best come last, so that a basin is not taken to have
// stopped rising. An evidence model is checked on its last results, which must be a fair sample.
Indices rows_in_order(const Results& results, Goal goal) {
  std::vector<std::tuple<double, double, std::size_t, double, double, std::size_t, Index>> keys;
  for (Index row = 0; row < results.points.cols(); ++row) {
    const auto or_last = [&](const Vector& column) {
      return column.size() == 0 || std::isnan(column[row]) ? kInfinity : column[row];
    };
    const double score = to_score(goal, or_last(results.values));
    const auto hash = [&](const Matrix& columns) -> std::size_t {
      if (columns.size() == 0) return 0;
      return std::hash<std::string_view>()(
          {reinterpret_cast<const char*>(columns.col(row).data()), sizeof(double) * columns.rows()});
    };
    keys.emplace_back(or_last(results.rounds), goal == Goal::evidence ? 0 : score, hash(results.points),
                      score, or_last(results.errors), hash(results.outputs), row);
  }
  std::ranges::sort(keys);
  Indices rows;
  for (const auto& key : keys) rows.push_back(std::get<Index>(key));
  return rows;
}

}  // namespace

void tell_results(Campaign& campaign, const Results& results) {
  Indices finished;
  Indices pending;
  for (const Index row : rows_in_order(results, campaign.goal()))
    (results.statuses[row] == Results::Status::pending ? pending : finished).push_back(row);
  if (results.outputs.size() > 0) {
    campaign.tell_outputs(
        columns(results.points, finished), columns(results.outputs, finished),
        results.output_errors.size() > 0 ? columns(results.output_errors, finished) : Matrix());
  } else if (!finished.empty()) {
    campaign.tell(columns(results.points, finished), entries(results.values, finished), {},
                  results.errors.size() > 0 ? entries(results.errors, finished) : Vector());
  }
  campaign.add_pending(columns(results.points, pending));
}

Campaign campaign_for(const Problem& problem, Space space, std::shared_ptr<const Algorithm> algorithm,
                      CampaignOptions options) {
  if (problem.aims) return {std::move(space), *problem.aims, std::move(algorithm), options};
  return {std::move(space), problem.goal, std::move(algorithm), options};
}

Campaign campaign_of_results(const ExperimentConfig& config, const Results& results) {
  Campaign campaign = campaign_for(
      config.problem, results.wider_space.value_or(config.problem.space), config.algorithms.front().method,
      {.seed = static_cast<std::uint64_t>(config.seeds.front()),
       .allow_replicates = config.allow_replicates,
       .chronological = results.rounds.size() > 0 && results.rounds.array().isFinite().any(),
       .replicates = config.replicates});
  tell_results(campaign, results);
  return campaign;
}

}  // namespace sober
