#include "sober/compat/suggest.hpp"

#include "sober/algorithms/random_search.hpp"
#include "sober/experiment/suggest.hpp"
#include "sober/report/results_summary.hpp"

namespace sober {

Batch suggest_batch(const ExperimentConfig& config, const Results& results) {
  return campaign_of_results(config, results).suggest(config.batch_size);
}

std::optional<Inference> infer_from_results(const ExperimentConfig& config, const Results& results) {
  return campaign_of_results(config, results).infer();
}

std::vector<std::string> describe_results(const Table& table, const Results& results,
                                          const Problem& problem) {
  Campaign campaign(results.wider_space.value_or(problem.space), problem.goal,
                    std::make_shared<RandomSearch>());
  tell_results(campaign, results);
  return describe_results(table, results, problem, campaign.recommend());
}

}  // namespace sober
