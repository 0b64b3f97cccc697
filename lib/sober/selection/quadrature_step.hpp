#pragma once

#include <map>
#include <string>

#include "sober/sampling/candidates.hpp"
#include "sober/selection/greedy_step.hpp"
#include "sober/selection/method_options.hpp"

namespace sober {

/// Weights are tempered to at least this effective size, so that a batch is a choice and not all that is
/// left.
inline constexpr Index kEffectiveCandidatesAPoint = 2;

struct QuadratureStep {
  QuadratureKind kind = QuadratureKind::recombination;
  /// Empty for none.
  Acquisition acquisition = {};
  /// The paper's M. It is raised to the number of test functions.
  Index landmarks = 500;
  /// Candidates are resampled down to this many before their test functions are worked out.
  Index support = 20000;
  /// In place of `acquisition`, its value at each candidate.
  Vector worth = {};
  /// Whether to work out the worst-case error, which QuadratureKind::automatic always does.
  bool record_error = false;
  /// For QuadratureKind::greedy.
  GreedyStep greedy = {};
};

struct Selection {
  /// Distinct points, the wanted ones first. Spare ones follow, for any that another region has chosen too.
  Matrix points;
  /// Quadrature weights, summing to 1. Top-up and spare points have none.
  Vector weights;
  /// The measure that they stand for: the candidates, tempered and resampled to `support`.
  Matrix target_points = {};
  Vector target_weights = {};
  /// Of π's weights, before tempering.
  double effective_size = 0;
  /// By their names in the trace. Worst-case errors are against all the tempered candidates.
  std::map<std::string, double> diagnostics = {};
  double sampling_seconds = 0;
  double test_function_seconds = 0;
  double recombination_seconds = 0;
  double thinning_seconds = 0;
  double error_seconds = 0;
  double greedy_seconds = 0;
};

/// Steps 4 and 5 of a round: `count` candidates that integrate the model's posterior covariance as all do, or
/// as many as there are. Collapsed weights are tempered to an effective size of 2 × count. Where the
/// covariance's rank is short, the rest are drawn in proportion to weight × variance.
Selection select_by_quadrature(const Surrogate& model, const Candidates& candidates, Index count,
                               const QuadratureStep& step, Rng& rng);

}  // namespace sober
