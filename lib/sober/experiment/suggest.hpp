#pragma once

#include "sober/config/experiment_config.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/tables/results_table.hpp"

namespace sober {

/// Tells the done and the failed rows, and marks the others as pending. The order of the rows makes no
/// difference.
void tell_results(Campaign& campaign, const Results& results);

/// One for the problem's goal, or for its aims if it has them, in this space.
Campaign campaign_for(const Problem& problem, Space space, std::shared_ptr<const Algorithm> algorithm,
                      CampaignOptions options);

/// The campaign of the config's first algorithm and seed, told the results. Campaign::suggest gives its
/// batch.
Campaign campaign_of_results(const ExperimentConfig& config, const Results& results);

}  // namespace sober
