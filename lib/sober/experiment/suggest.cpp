#include "sober/experiment/suggest.hpp"

#include "sober/core/selection.hpp"

namespace sober {

void tell_results(Campaign& campaign, const Results& results) {
  Indices finished = first_indices(results.points.cols());
  std::erase_if(finished, [&](Index row) { return results.statuses[row] == Results::Status::pending; });
  campaign.tell(columns(results.points, finished), entries(results.values, finished));
  campaign.add_pending(columns(results.points, results.rows_with(Results::Status::pending)));
}

Campaign campaign_of_results(const ExperimentConfig& config, const Results& results) {
  Campaign campaign(results.wider_space.value_or(config.problem.space), config.problem.goal,
                    config.algorithms.front().method,
                    {static_cast<std::uint64_t>(config.seeds.front()), config.allow_replicates});
  tell_results(campaign, results);
  return campaign;
}

}  // namespace sober
