#include "sober/compat/models.hpp"

#include <utility>

#include "sober/inference/warped_likelihood.hpp"

namespace sober {

PoolModel fit_pool_model(const Request& request, const PoolModelOptions& options, Rng& rng,
                         const EnsembleOptions& distillation, Precision precision) {
  State state = request.state;
  FittedModel model =
      fit_pool(*request.space.pool(), request.history, options,
               {request.history.latest_pending(kMostPendingRows), distillation, precision}, state, rng);
  return {std::move(model.posterior), model.eta, std::move(state), std::move(model.ensemble)};
}

Posterior fit_whole_space(const Space& space, const Matrix& points, const Vector& values, Index most_points,
                          Rng& rng) {
  return whole_space_model(space, points, values, most_points, {}, rng).posterior;
}

Indices baselines::best_and_random(const Vector& values, Index limit, double share, Rng& rng) {
  return Subsample{limit, share}.of_values(values, rng);
}

}  // namespace sober
