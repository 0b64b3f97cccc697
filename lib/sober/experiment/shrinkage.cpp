#include "sober/experiment/shrinkage.hpp"

#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/space/encoding.hpp"
#include "sober/space/pool.hpp"

namespace sober {

void add_shrinkage(const Problem& problem, Batch& batch) {
  if (batch.target_weights.size() == 0) return;
  const std::optional<Encoding> encoding = feature_encoding(problem.space);
  if (!encoding || !encoding->distances.empty()) return;
  Matrix features = encoding->features(batch.target_points);
  const Vector mean = times(features, batch.target_weights);
  features.colwise() -= mean;
  batch.diagnostics["mean_variance"] = column_squared_norms(features).dot(batch.target_weights);
  if (!problem.optimum || problem.optimum->points.cols() == 0) return;
  const Matrix offsets = encoding->features(problem.optimum->points).colwise() - mean;
  batch.diagnostics["mean_distance"] = std::sqrt(column_squared_norms(offsets).minCoeff());
}

void add_bayesian_regret(const Problem& problem, Iteration& round) {
  if (!problem.optimum || problem.goal == Goal::evidence) return;
  const Vector& values = round.true_values.size() > 0 ? round.true_values : round.values;
  const Vector& weights = round.batch.weights;
  double mass = 0;
  double regret = 0;
  for (Index j = 0; j < weights.size(); ++j) {
    if (!std::isfinite(values[j])) continue;
    mass += weights[j];
    regret += weights[j] * (values[j] - problem.optimum->value);
  }
  if (mass > 0) round.batch.diagnostics["bayesian_regret"] = std::abs(regret / mass);
}

}  // namespace sober
