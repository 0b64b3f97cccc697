#pragma once

// From 0.2.0. FittedModel and Subsample replace them.

#include <memory>

#include "sober/algorithms/algorithm.hpp"
#include "sober/model/pool_model.hpp"

namespace sober {

using RegionModel = FittedModel;

struct PoolModel {
  Posterior posterior;
  double eta;
  State state;
  std::shared_ptr<const Ensemble> ensemble = {};
};

PoolModel fit_pool_model(const Request& request, const PoolModelOptions& options, Rng& rng,
                         const EnsembleOptions& distillation = {}, Precision precision = Precision::exact);

Posterior fit_whole_space(const Space& space, const Matrix& points, const Vector& values, Index most_points,
                          Rng& rng);

namespace baselines {

using Model = FittedModel;
using sober::stored_numbers;

Indices best_and_random(const Vector& values, Index limit, double share, Rng& rng);

}  // namespace baselines

}  // namespace sober
