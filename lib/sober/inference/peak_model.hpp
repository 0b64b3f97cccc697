#pragma once

#include <optional>

#include "sober/core/simd.hpp"
#include "sober/gp/posterior.hpp"
#include "sober/gp/quadratic.hpp"
#include "sober/inference/peak_axes.hpp"
#include "sober/inference/sparse_polynomial.hpp"

namespace sober {

/// Beyond it, a trend has no cross terms. A full quadratic has 861 terms here.
inline constexpr Index kMostCrossedDimensions = 40;

struct PeakForm {
  simd::Radial kernel;
  /// Where the scale turns logarithmic, in units of the depth that the peak's members span.
  double linear_depths;
  /// The fit starts from this noise ratio, and from length scales this much above the usual, in logs.
  double noise_ratio;
  double log_stretch;
  /// Whether the GP varies the coefficients of a quadratic: see PeakKernelFamily.
  bool locally_quadratic = false;
  /// Both as in PeakAxes. A knee of 0 leaves the coordinates linear.
  bool aligned = false;
  double knee = 0;
  /// Whether the trend is a SparsePolynomial, and not a quadratic.
  bool polynomial = false;
};

/// Of a search for hyperparameters: the most results, and the most evaluations of their likelihood.
struct PeakEffort {
  Index points;
  Index evaluations;
};

/// The log-likelihood near a peak: a concave quadratic in the peak's axes, and a GP on what that leaves.
/// Both are compared on a scale that is linear near the top and logarithmic far below it, and the GP learns
/// how much to discount deep results, so that these mark where the posterior ends without ruling the fit. A
/// Gaussian likelihood is reproduced exactly.
class PeakModel {
 public:
  /// From the results at `data`, with new hyperparameters. The survey's space must outlive it. Both throw
  /// NumericalError.
  PeakModel(const Survey& survey, const Peak& peak, const Indices& data, const PeakForm& form, Rng& rng);
  /// From the same results, with the search for hyperparameters carried on.
  [[nodiscard]] PeakModel retuned(const Survey& survey, const Peak& peak, const Indices& data,
                                  PeakEffort effort, Rng& rng) const;
  /// From other results, with the same hyperparameters.
  [[nodiscard]] PeakModel refitted(const Survey& survey, const Indices& data) const;

  [[nodiscard]] Vector log_likelihood(const Matrix& points) const;
  /// The same, with the variance of the log-likelihood without its noise. It costs several times as much.
  [[nodiscard]] Prediction predict(const Matrix& points) const;
  /// Of the log-likelihood at the points.
  [[nodiscard]] Matrix covariance(const Matrix& points) const;
  /// Whether the trend alone fits to within rounding, and so is likely to hold far beyond the results.
  [[nodiscard]] bool has_exact_trend() const;
  /// Its covariance is that of the log-likelihood near the top.
  [[nodiscard]] const Posterior& residuals() const { return residuals_.value(); }

  /// The share of the results' variance that the form's trend alone leaves. It needs no GP.
  static double trend_misfit(const Survey& survey, const Peak& peak, const Indices& data,
                             const PeakForm& form);

 private:
  PeakModel(const Survey& survey, const Peak& peak, const PeakForm& form);
  void fit_trend(const Survey& survey, const Indices& data);
  void fit_polynomial(const Survey& survey, const Indices& data, int steps);
  void fit_kernel(const Survey& survey, const Peak& peak, const Indices& data, PeakEffort effort, Rng& rng);
  void condition(const Survey& survey, const Indices& data, std::shared_ptr<const Kernel> kernel);
  /// Those of the trend's results that the GP gets.
  [[nodiscard]] Indices modelled(const Indices& data) const;
  [[nodiscard]] Vector squeezed(Vector offsets) const;
  [[nodiscard]] Vector squeezed_trend(const Matrix& units) const;
  /// The factor between the GP and the squeezed scale.
  [[nodiscard]] Vector envelope(const Matrix& units) const;
  /// The slope of the log-likelihood in the GP's value, at the points' predicted log-likelihoods.
  [[nodiscard]] Vector gains(const Matrix& units, const Vector& log_likelihoods) const;
  [[nodiscard]] Vector from_residuals(const Matrix& units, const Vector& residuals) const;
  [[nodiscard]] Vector leftovers(const Survey& survey, const Indices& data) const;
  [[nodiscard]] Vector discounted_depths(const Survey& survey, const Indices& data) const;
  [[nodiscard]] Matrix noise_shapes(const Survey& survey, const Indices& data) const;

  const Space* space_;
  /// Of the trend.
  PeakAxes axes_;
  PeakForm form_;
  /// The leader's log-likelihood and height, and the depth that the peak's members span.
  double top_;
  double top_height_;
  std::optional<Coverage> coverage_;
  double depth_;
  /// The depth at which the scale turns logarithmic.
  double scale_;
  /// Of the log-likelihood less `top_`.
  Quadratic trend_;
  /// It takes the place of `trend_`.
  std::optional<SparsePolynomial> polynomial_;
  Vector hyperparameters_;
  /// Of each of `noise_shapes`.
  Vector noise_ratios_;
  std::optional<Posterior> residuals_;
};

/// A peak's model, and how one without the latest results did on them.
struct CheckedModel {
  PeakModel model;
  /// Only for a resolved peak.
  std::optional<PeakModel> earlier = {};
  /// The root mean square of the earlier model's errors, weighted toward the posterior and without the
  /// results' own noise; and their effective number.
  double error = 0;
  double checks = 1;
  /// The largest log-likelihood among its results.
  double ceiling = 0;
  /// The factor, at least 1, by which its errors exceeded its deviations; and a typical such deviation.
  double overconfidence = 1;
  double typical_deviation = 0;
  /// The deviation of the results' own noise.
  double noise = 0;
  /// The error in ln evidence that it made, by the mass that those results stand for.
  double bias = 0;
};

/// For the peak at `position`, in the form that predicts its latest results best. Of more than `most_points`
/// results, it keeps those that it would predict worst.
CheckedModel fit_peak(const Survey& survey, const std::vector<Peak>& peaks, Index position, Index most_points,
                      Rng& rng);

}  // namespace sober
