#include "sober/inference/elliptical_slice.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "sober/core/special.hpp"

namespace sober {
namespace {

constexpr double kLargestNormalScore = 8;

double value_of_score(const Variable& variable, double score) {
  return variable.quantile(normal_cdf(std::clamp(score, -kLargestNormalScore, kLargestNormalScore)));
}

// The score at which the variable passes `value`, by bisection: from below, or from above.
double score_at_edge(const Variable& variable, double value, bool upper) {
  double low = -kLargestNormalScore;
  double high = kLargestNormalScore;
  for (int halving = 0; halving < 45; ++halving) {
    const double middle = (low + high) / 2;
    const double reached = value_of_score(variable, middle);
    (reached < value || (upper && reached == value) ? low : high) = middle;
  }
  return low;
}

double score_of_value(const Variable& variable, double value) {
  const double lower = score_at_edge(variable, value, false);
  return variable.is_discrete() ? (lower + score_at_edge(variable, value, true)) / 2 : lower;
}

struct SliceChain {
  Vector scores;
  double log_factor = 0;
  Vector direction = {};
  double level = 0;
  double angle = 0;
  double low = 0;
  double high = 0;

  void begin_step(Rng& rng) {
    direction = rng.normal(scores.size(), 1);
    level = log_factor + std::log(rng.uniform());
    angle = high = rng.uniform(0, 2 * std::numbers::pi);
    low = high - 2 * std::numbers::pi;
  }

  [[nodiscard]] Vector trial() const { return std::cos(angle) * scores + std::sin(angle) * direction; }

  /// Returns whether the trial is the chain's next state.
  bool judge(double trial_log_factor, Rng& rng) {
    if (trial_log_factor > level) {
      scores = trial();
      log_factor = trial_log_factor;
      begin_step(rng);
      return true;
    }
    (angle < 0 ? low : high) = angle;
    angle = rng.uniform(low, high);
    return false;
  }
};

}  // namespace

Matrix elliptical_slice_draws(const Space& space, const BatchFunction& log_factor, const Matrix& starts,
                              Index evaluations, Rng& rng) {
  const Vector first = log_factor(starts);
  std::vector<SliceChain> chains;
  for (Index c = 0; c < starts.cols(); ++c) {
    chains.push_back({starts.col(c), first[c]});
    for (Index i = 0; i < starts.rows(); ++i)
      chains.back().scores[i] = score_of_value(space.variable(i), starts(i, c));
    chains.back().begin_step(rng);
  }
  // Every chain makes one trial a sweep, so that the model is always asked about many points at once.
  Matrix draws(starts.rows(), evaluations + starts.cols());
  Index count = 0;
  Matrix trials = starts;
  for (Index spent = 0; spent < evaluations; spent += starts.cols()) {
    for (Index c = 0; c < trials.cols(); ++c) {
      const Vector scores = chains[c].trial();
      for (Index i = 0; i < trials.rows(); ++i) trials(i, c) = value_of_score(space.variable(i), scores[i]);
    }
    const Vector factors = log_factor(trials);
    for (Index c = 0; c < trials.cols(); ++c) {
      const bool allowed = !space.is_constrained() || !space.violation(trials.col(c));
      if (chains[c].judge(allowed ? factors[c] : -kInfinity, rng)) draws.col(count++) = trials.col(c);
    }
  }
  return draws.leftCols(count);
}

}  // namespace sober
