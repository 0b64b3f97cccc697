#pragma once

#include <utility>

#include "sober/model/fitted_model.hpp"
#include "sober/space/space.hpp"

namespace sober {

enum class LikelihoodWarp {
  /// WSABI-L (Gunter et al., 2014): g = α + h² / 2, linearised about the mean of h.
  square_root,
  /// The moment-matched log transform (Chai and Garnett, 2019): g = exp h − 1.
  log
};

/// A belief about the likelihood over its largest result, g, from a GP on h with mean 0.
class WarpedLikelihood final : public Surrogate {
 public:
  /// `floor` is α.
  WarpedLikelihood(Posterior warped, LikelihoodWarp warp, double floor = 0)
      : warped_(std::move(warped)), warp_(warp), floor_(floor) {}

  [[nodiscard]] Prediction predict(const MatrixView& points) const override;
  [[nodiscard]] Vector mean(const MatrixView& points) const override;
  [[nodiscard]] Matrix covariance(const MatrixView& a, const MatrixView& b) const override;

  /// g at the mean of h: what the results say, with nothing added where there are none.
  [[nodiscard]] Vector unwarped_mean(const MatrixView& points) const;
  /// What the variance of h adds to that in the exact mean of g. Linearising drops it, and matching keeps it.
  [[nodiscard]] Vector variance_term(const MatrixView& points) const;

 private:
  /// The covariance of g is this at one point, times this at the other, times a function of that of h.
  [[nodiscard]] Vector scales(const MatrixView& points) const;

  Posterior warped_;
  LikelihoodWarp warp_;
  double floor_;
};

/// An RBF GP on the whole space, with maximum-likelihood hyperparameters. Of more than `most_points` results
/// it sees the highest half of that number, and others at random. Throws NumericalError.
FittedModel whole_space_model(const Space& space, const Matrix& points, const Vector& values,
                              Index most_points, const Matrix& pending, Rng& rng);

struct DiscrepancyModel {
  FittedModel model;
  /// How many variables it leaves out.
  Index idle_variables = 0;
};

/// The same, but constant in the variables that the values do not depend on, such as a noise level. The
/// slightest trend in one of those would decide where an improvement is likely.
DiscrepancyModel discrepancy_model(const Space& space, const Matrix& points, const Vector& closeness,
                                   Index most_points, const Matrix& pending, Rng& rng);

/// The GP is in coordinates that whiten the highest results, so that its length scales are those of the peak,
/// however narrow. At least one log-likelihood must be finite. Throws NumericalError.
WarpedLikelihood fit_warped_likelihood(const Space& space, const Matrix& points,
                                       const Vector& log_likelihoods, LikelihoodWarp warp, Index most_points,
                                       Rng& rng);

}  // namespace sober
