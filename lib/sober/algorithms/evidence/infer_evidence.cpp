#include "sober/algorithms/evidence/infer_evidence.hpp"

#include <string>

#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"

namespace sober {

std::optional<Inference> infer_evidence(const Algorithm& algorithm, const Request& request, Rng& rng) {
  if (request.goal != Goal::evidence || request.history.scores.size() == 0) return std::nullopt;
  const SerialBlas serial;
  const Vector heights = log_posteriors(request);
  const Index best = largest(heights, 1)[0];
  std::optional<Inference> inference = Inference();
  if (heights[best] == -kInfinity) {
    inference->estimate.doubt = "the likelihood is 0 at every point so far";
    return inference;
  }
  try {
    inference = algorithm.infer(request, rng);
  } catch (const NumericalError& error) {
    inference->estimate.doubt = std::string("the model failed (") + error.what() + ")";
  }
  if (inference) inference->estimate.map_point = request.history.points.col(best);
  return inference;
}

Vector log_posteriors(const Request& request) {
  return request.history.scores + request.space.log_prior(request.history.points);
}

}  // namespace sober
