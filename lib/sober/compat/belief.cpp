#include "sober/compat/belief.hpp"

#include <memory>
#include <utility>

namespace sober {
namespace {

FittedModel model_of_belief(const Belief& belief) {
  // The caller keeps the ensemble, so this pointer owns nothing.
  return {belief.posterior, {}, belief.eta, {std::shared_ptr<const Ensemble>(), belief.ensemble}};
}

}  // namespace

const Surrogate& Belief::model() const {
  return ensemble != nullptr ? static_cast<const Surrogate&>(*ensemble) : posterior;
}

Target first_target(const Belief& belief, const MethodOptions& options, const Rng& rng) {
  const auto model = std::make_shared<const FittedModel>(model_of_belief(belief));
  return [model, target = first_target(*model, options, rng)](Candidates& candidates) { target(candidates); };
}

Selection select_batch(const Belief& belief, const Surrogate& integrand, const Target& target,
                       const Candidates& candidates, const MethodOptions& options, QuadratureStep step,
                       Index count, double share, Rng& rng) {
  return select_batch(model_of_belief(belief), integrand, target, candidates, options, std::move(step), count,
                      share, rng);
}

}  // namespace sober
