#pragma once

#include "sober/core/random.hpp"
#include "sober/gp/posterior.hpp"
#include "sober/gp/rank_one_updates.hpp"

namespace sober::baselines {

/// What a Conditioned model says of some points.
struct Belief {
  /// Given the results alone. Chosen points leave the mean as it is.
  Prediction alone;
  /// Given the chosen points too.
  Vector variance;
  /// (results + chosen) × points. The covariance is the prior's, less the inner products of these columns.
  Matrix loadings;
};

/// A GP that also counts on measurements, still to come, at the points chosen so far. It extends the GP's
/// Cholesky factor by a block, and does not factorise the results again. `model` must outlive it.
class Conditioned {
 public:
  /// `noise` is the variance of those measurements. Throws NumericalError.
  Conditioned(const Posterior& model, const MatrixView& chosen, double noise);
  /// With the model's own noise.
  Conditioned(const Posterior& model, const MatrixView& chosen)
      : Conditioned(model, chosen, model.noise_variance()) {}

  [[nodiscard]] Belief at(const MatrixView& points) const;
  /// Given the chosen points, in both triangles. `belief` is that at `points`.
  [[nodiscard]] Matrix covariance(const MatrixView& points, const Belief& belief) const;
  /// The lower Cholesky factor of the measurements' covariance.
  [[nodiscard]] const Matrix& factor() const { return factor_; }

 private:
  const Posterior& model_;
  Matrix embedded_;
  Matrix whitened_;
  Matrix factor_;
  Matrix inverse_factor_;
};

using sober::RankOneUpdates;

/// Exact joint draws of the objective at a set of points, from one factorisation.
class JointSampler {
 public:
  /// Throws NumericalError.
  JointSampler(const Posterior& model, Vector mean, Matrix covariance);

  /// points × count
  [[nodiscard]] Matrix draw(Index count, Rng& rng) const;

 private:
  Vector mean_;
  Matrix factor_;
};

/// `count` exact joint draws at `points`, given measurements still to come at `chosen`; points × count.
Matrix joint_draws(const Posterior& model, const MatrixView& chosen, const MatrixView& points, Index count,
                   Rng& rng);

/// For each column in turn, the row of its largest value among those that no earlier column took.
Indices distinct_maximisers(const MatrixView& samples);

}  // namespace sober::baselines
