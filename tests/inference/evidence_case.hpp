#pragma once

#include <cmath>
#include <cstdint>
#include <memory>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/experiment/campaign.hpp"

namespace sober::test {

inline std::vector<Variable> box_variables(Index dimension, double low, double high) {
  std::vector<Variable> variables;
  for (Index i = 0; i < dimension; ++i)
    variables.push_back(Variable::continuous("x" + std::to_string(i), low, high));
  return variables;
}

/// Of a normalised Gaussian with the same deviation in every direction.
inline double log_gaussian(const Vector& offset, double sd) {
  return -0.5 * offset.squaredNorm() / (sd * sd) -
         static_cast<double>(offset.size()) * std::log(sd * std::sqrt(2 * std::numbers::pi));
}

struct EvidenceRun {
  std::string algorithm = "sober";
  Index rounds = 4;
  Index batch_size = 100;
  std::uint64_t seed = 0;
};

/// The result has no `log_likelihood`, as the campaign that it would refer to is gone.
inline Inference infer_by_running(const Space& space, const Objective& log_likelihood,
                                  const EvidenceRun& run = {}) {
  Campaign campaign(space, Goal::evidence, make_algorithm(run.algorithm, space, Goal::evidence), {run.seed});
  for (Index round = 0; round <= run.rounds; ++round) {
    const Matrix points =
        (round == 0 ? campaign.ask_initial(run.batch_size) : campaign.ask(run.batch_size)).points;
    Vector values(points.cols());
    for (Index j = 0; j < values.size(); ++j) values[j] = log_likelihood(points.col(j));
    campaign.tell(points, values);
  }
  Inference inference = campaign.infer().value();
  inference.log_likelihood = {};
  return inference;
}

}  // namespace sober::test
