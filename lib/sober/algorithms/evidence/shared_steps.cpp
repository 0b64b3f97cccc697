#include "sober/algorithms/evidence/shared_steps.hpp"

#include <algorithm>
#include <cmath>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/shared_values.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/inference/posterior_model.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {

std::optional<std::string> evidence_obstacle(const Space& space, Goal goal) {
  if (goal != Goal::evidence) return "it estimates evidence, so it needs `goal: evidence`";
  if (!space.has_geometry()) return "evidence is not estimated over a pool";
  if (!space.has_normalised_prior())
    return "the prior has no density to integrate under constraints that leave some amounts unused, under "
           "`when`, or under rules that are not linear";
  if (has_shared_variables(space)) return "the points of a quadrature cannot have a `shared` value";
  return std::nullopt;
}

Matrix latest_pending(const Request& request) {
  constexpr Index kMostPending = 500;
  return request.history.latest_pending(kMostPending);
}

Selection select_from_draws(const Request& request, const Surrogate& model, const Matrix& points,
                            const Vector& log_weights, Index count, Index support, QuadratureStep step,
                            Rng& rng) {
  const PointSet excluded = excluded_points(request);
  PointSet distinct(points.rows());
  std::vector<double> sums;
  for (Index j = 0; j < points.cols(); ++j) {
    if (!std::isfinite(log_weights[j]) || excluded.contains(points.col(j))) continue;
    const auto [number, is_new] = distinct.insert(points.col(j));
    if (is_new) sums.push_back(-kInfinity);
    sums[number] = log_add_exp(sums[number], log_weights[j]);
  }
  if (sums.empty()) return {Matrix(points.rows(), 0), {}};
  const QuadratureRule kept = compress(
      temper(from_list(sums), static_cast<double>(kEffectiveCandidatesAPoint * count)), support, rng);
  Candidates candidates{columns(distinct.points(), kept.points), kept.weights.array().log(), {}};
  candidates.prediction = model.predict(candidates.points);
  step.support = support;
  return select_by_quadrature(model, candidates, count, step, rng);
}

void doubt_if_sparse(const Request& request, Estimate& estimate) {
  const Survey survey(request.space, request.history.points, request.history.scores);
  const Indices best = largest(survey.heights, survey.quorum());
  const double spread = survey.heights[best.front()] - survey.heights[best.back()];
  const bool complete = static_cast<double>(request.history.points.cols()) >= request.space.size();
  if (!complete && (std::ssize(best) < survey.quorum() || spread > survey.core_depth())) {
    estimate.log_evidence_sd = std::max({estimate.log_evidence_sd, spread, 1.0});
    estimate.doubt = "too few results lie near the highest one";
  } else if (estimate.doubt.empty() && !(estimate.log_evidence_sd <= kSettledDeviation)) {
    estimate.doubt = "its deviation is still large";
  } else if (estimate.doubt.empty() && !complete &&
             effective_size(normalise(survey.heights)) < static_cast<double>(survey.quorum())) {
    // Heavy tails put a quorum within the core's depth of any result, even one far below the top.
    estimate.doubt = "a few results stand far above all others";
  }
}

}  // namespace sober
