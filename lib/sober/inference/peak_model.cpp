#include "sober/inference/peak_model.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/gp/fit.hpp"
#include "sober/inference/peak_kernel.hpp"

namespace sober {
namespace {

// Where the scale ends, in units of its linear part.
constexpr double kDeepestScales = 500;
// On a slope, a trend that leaves more of the variance than this misleads more than it helps.
constexpr double kLargestSlopeMisfit = 0.01;
// A rival's model only has to lead uphill. That of a peak that counts is integrated, and so is fitted with
// care.
constexpr PeakEffort kRivalEffort = {100, 8};
constexpr PeakEffort kCountingEffort = {200, 12};
// A resolved peak's length scales may be very long: in variables in which it is Gaussian.
constexpr double kResolvedLogLengthSd = 2;
// Where the fit starts: the variance of the deep results' errors, over the signal's.
constexpr double kFirstDepthNoise = 1e-2;
// Each costs an evaluation of the marginal likelihood.
constexpr Index kMostSingleStarts = 20;
// Steps in which a polynomial gains terms: at first, and when it gets more results.
constexpr int kFirstPolynomialSteps = 5;
constexpr int kLaterPolynomialSteps = 2;
// What a polynomial leaves is small, and what an exact trend leaves is rounding.
constexpr Index kResidualsOfPolynomial = 200;
constexpr Index kResidualsOfExactTrend = 40;
constexpr double kExactTrendDeviation = 1e-4;
// Below so many depths of the peak, a result's error may be a fixed share of its depth. Above, it is far
// less.
constexpr double kDepthsOfTrust = 3;
// Under a locally quadratic kernel: a typical member's squared distance from the centre.
constexpr double kLiftedSpread = 1.5;

Quadratic flat_trend(Index size) {
  return {0, Vector::Zero(size), Matrix::Zero(size, size), 1};
}

Matrix concave_part(const Matrix& hessian) {
  const Eigenpairs curvature = eigenpairs(hessian);
  return outer_products(curvature.vectors * curvature.values.cwiseMin(0).asDiagonal(), curvature.vectors);
}

PeakAxes axes_of_form(const Survey& survey, const Peak& peak, const PeakForm& form, bool aligned) {
  return form.knee > 0 ? PeakAxes::for_heavy_tails(survey, peak, form.aligned, form.knee)
                       : PeakAxes::of_members(peak, aligned);
}

// (1, z), one a column.
Matrix lifted(const PeakAxes& axes, const Matrix& units) {
  Matrix result = Matrix::Ones(axes.size() + 1, units.cols());
  if (axes.size() == 0) return result;
  result.bottomRows(axes.size()) = PeakAxes::kDeviationsAWidth *
                                   std::sqrt(kLiftedSpread / static_cast<double>(axes.size())) *
                                   axes.of_units(units);
  return result;
}

// So few steps do not get far, and so a fit starts from the best of several scales, and of guesses that one
// of the first `single` variables alone bends the peak.
Vector best_start(const HyperparameterLoss& loss, const Vector& usual, Index lengths, Index single) {
  std::vector<Vector> starts;
  for (const double shift : {-2.0, -1.0, 0.0, 1.0}) {
    Vector& start = starts.emplace_back(usual);
    start.head(lengths).array() += shift;
    // Longer length scales need a larger signal, beside which the deep results' errors are smaller.
    start[lengths + 1] -= 1.5 * shift;
  }
  const Vector longest = starts.back();
  for (Index i = 0; i < single; ++i) starts.emplace_back(longest)[i] -= 3.5;
  Vector losses(std::ssize(starts));
  for (Index k = 0; k < losses.size(); ++k) losses[k] = loss(starts[k]);
  return starts[smallest(losses, 1)[0]];
}

}  // namespace

PeakModel::PeakModel(const Survey& survey, const Peak& peak, const PeakForm& form)
    : space_(&survey.space),
      axes_(axes_of_form(survey, peak, form, form.polynomial)),
      form_(form),
      top_(survey.log_likelihoods[peak.leader]),
      top_height_(survey.heights[peak.leader]),
      coverage_(peak.coverage),
      depth_(std::clamp(peak.resolved ? 0 : peak.spread, survey.core_depth(), 1e100)),
      scale_(form.linear_depths * std::clamp(peak.spread, depth_, 1e100)) {}

PeakModel::PeakModel(const Survey& survey, const Peak& peak, const Indices& data, const PeakForm& form,
                     Rng& rng)
    : PeakModel(survey, peak, form) {
  if (form.polynomial) {
    polynomial_.emplace(axes_.size(), std::ssize(data));
    fit_polynomial(survey, data, kFirstPolynomialSteps);
  } else {
    fit_trend(survey, data);
  }
  if (!peak.resolved && trend_.unexplained_share > kLargestSlopeMisfit) trend_ = flat_trend(axes_.size());
  fit_kernel(survey, peak, data, peak.counts ? kCountingEffort : kRivalEffort, rng);
}

double PeakModel::trend_misfit(const Survey& survey, const Peak& peak, const Indices& data,
                               const PeakForm& form) {
  PeakModel model(survey, peak, form);
  model.fit_trend(survey, data);
  return model.trend_.unexplained_share;
}

Indices PeakModel::modelled(const Indices& data) const {
  const Index most = has_exact_trend() ? kResidualsOfExactTrend
                     : polynomial_     ? kResidualsOfPolynomial
                                       : std::ssize(data);
  Rng rng(0);
  return some_results(data, most, rng);
}

bool PeakModel::has_exact_trend() const {
  if (axes_.size() < std::ssize(space_->ordered()) + std::ssize(space_->unordered())) return false;
  return (polynomial_ ? polynomial_->residual_deviation() : depth_ * std::sqrt(trend_.unexplained_share)) <
         kExactTrendDeviation;
}

void PeakModel::fit_kernel(const Survey& survey, const Peak& peak, const Indices& data, PeakEffort effort,
                           Rng& rng) {
  const Indices fitted = some_results(modelled(data), effort.points, rng);
  Directions directions;
  if (form_.locally_quadratic) {
    directions = [space = space_, axes = axes_](const MatrixView& points) {
      return Matrix(lifted(axes, ordered_units(*space, points)).colwise().normalized());
    };
  }
  const Matrix shapes = peak.resolved ? noise_shapes(survey, fitted) : Matrix(fitted.size(), 0);
  const PeakKernelFamily family(
      StationaryFamily(form_.kernel, axes_of_form(survey, peak, form_, form_.aligned).encoding(*space_),
                       peak.resolved ? kResolvedLogLengthSd : 1),
      directions, axes_.size() + 1, shapes);
  const Vector values = leftovers(survey, fitted);
  const HyperparameterLoss loss(
      family, columns(survey.points, fitted), values,
      {.typical = form_.noise_ratio, .lowest = std::min(form_.noise_ratio / 100, NoisePrior().lowest)});
  const Index kinds = shapes.cols();
  const Index lengths = loss.prior().mean.size() - kinds - 1;
  if (hyperparameters_.size() == 0) {
    hyperparameters_ = loss.prior().mean;
    hyperparameters_.head(lengths).array() += form_.log_stretch;
    if (kinds > 0) {
      const double variance = std::max(values.squaredNorm() / static_cast<double>(values.size()), 1e-200);
      hyperparameters_[lengths] =
          PeakKernelFamily::noise_parameter(form_.noise_ratio + survey.noise.variance / variance);
      hyperparameters_[lengths + 1] = PeakKernelFamily::noise_parameter(kFirstDepthNoise);
      hyperparameters_ = best_start(loss, hyperparameters_, lengths,
                                    form_.locally_quadratic && form_.aligned && form_.knee == 0
                                        ? std::min<Index>(axes_.size(), kMostSingleStarts)
                                        : 0);
    }
  }
  hyperparameters_ = fit_hyperparameters(loss, hyperparameters_, effort.evaluations);
  noise_ratios_ = PeakKernelFamily::noise_ratios(hyperparameters_.segment(lengths, kinds));
  condition(survey, data, family.kernel(hyperparameters_.head(lengths + kinds)));
}

void PeakModel::condition(const Survey& survey, const Indices& data, std::shared_ptr<const Kernel> kernel) {
  const Indices used = modelled(data);
  residuals_.emplace(std::move(kernel), std::exp(hyperparameters_[hyperparameters_.size() - 1]),
                     columns(survey.points, used), leftovers(survey, used), std::nullopt, Precision::exact,
                     noise_ratios_.size() > 0 ? times(noise_shapes(survey, used), noise_ratios_) : Vector());
}

PeakModel PeakModel::retuned(const Survey& survey, const Peak& peak, const Indices& data, PeakEffort effort,
                             Rng& rng) const {
  PeakModel model = *this;
  model.fit_kernel(survey, peak, data, effort, rng);
  return model;
}

PeakModel PeakModel::refitted(const Survey& survey, const Indices& data) const {
  PeakModel model = *this;
  if (polynomial_) {
    model.fit_polynomial(survey, data, kLaterPolynomialSteps);
  } else {
    model.fit_trend(survey, data);
  }
  model.condition(survey, data, residuals().kernel());
  return model;
}

void PeakModel::fit_trend(const Survey& survey, const Indices& data) {
  const Index size = axes_.size();
  trend_ = flat_trend(size);
  if (size == 0 || std::ssize(data) < quadratic_terms(size, false) + 2) return;
  const Vector depths = discounted_depths(survey, data);
  Vector weights(std::ssize(data));
  Vector values(weights.size());
  for (Index k = 0; k < weights.size(); ++k) {
    weights[k] = depths[k] < kDeepestScales * scale_ ? std::pow(1 + depths[k] / depth_, -4) : 1e-30;
    values[k] = std::max(survey.log_likelihoods[data[k]] - top_, -kDeepestScales * scale_);
  }
  const bool crossed =
      size <= kMostCrossedDimensions && 2 * weights.size() >= 3 * quadratic_terms(size, true);
  trend_ = QuadraticFitter(axes_.of_units(columns(survey.units, data)), weights, crossed).fit(values);
  // A trend that curves upward would put the evidence wherever there are no results.
  trend_.hessian = concave_part(trend_.hessian);
}

// Weights that fell from the very top would favour results with lucky noise, and so raise the fit.
Vector PeakModel::discounted_depths(const Survey& survey, const Indices& data) const {
  const Vector heights = entries(survey.heights, data);
  const Vector depths = coverage_ ? coverage_->shortfalls(columns(survey.units, data), heights)
                                  : Vector(top_height_ - heights.array());
  return (depths.array() - (survey.noise.is_noticeable() ? 0.5 * depth_ : 0))
      .max(0)
      .min(kDeepestScales * scale_);
}

void PeakModel::fit_polynomial(const Survey& survey, const Indices& data, int steps) {
  const Matrix points = axes_.of_units(columns(survey.units, data));
  const Vector values = squeezed(entries(survey.log_likelihoods, data).array() - top_);
  const Vector depths = discounted_depths(survey, data);
  // A result's error may grow as the cube of its depth, as a polynomial cannot hold both there and near the
  // top.
  const double scale = 0.5 * depth_;
  const Vector deviations = 1 + depths.array() / scale;
  polynomial_->fit(points, values, deviations.array().pow(-6), steps);
  // A deep result counts for more where the fit would put mass there.
  const Vector fitted = (depths + values - (*polynomial_)(points)).cwiseMax(0).cwiseMin(depths);
  const Vector lesser = 1 + fitted.array() / scale;
  if ((deviations.array() > 2 * lesser.array()).any())
    polynomial_->fit(points, values, (deviations.array() * lesser.array().square()).pow(-2), 1);
}

Vector PeakModel::squeezed(Vector offsets) const {
  for (double& offset : offsets) {
    if (offset < 0) offset = -scale_ * std::log1p(std::min(-offset / scale_, kDeepestScales));
  }
  return offsets;
}

Vector PeakModel::squeezed_trend(const Matrix& units) const {
  Vector offsets = Vector::Constant(units.cols(), trend_.constant);
  if (units.rows() == 0) return offsets;
  const Matrix local = axes_.of_units(units);
  if (polynomial_) return (*polynomial_)(local);
  const Matrix bent = product(trend_.hessian, local);
  for (Index j = 0; j < offsets.size(); ++j)
    offsets[j] += local.col(j).dot(trend_.gradient + 0.5 * bent.col(j));
  return squeezed(offsets);
}

Vector PeakModel::envelope(const Matrix& units) const {
  return form_.locally_quadratic ? column_squared_norms(lifted(axes_, units)) : Vector::Ones(units.cols());
}

Vector PeakModel::leftovers(const Survey& survey, const Indices& data) const {
  const Matrix units = columns(survey.units, data);
  return (squeezed(entries(survey.log_likelihoods, data).array() - top_) - squeezed_trend(units))
      .cwiseQuotient(envelope(units));
}

// The variances, on the GP's scale, of noise that is the same everywhere, and of errors that grow with depth.
Matrix PeakModel::noise_shapes(const Survey& survey, const Indices& data) const {
  const Vector depths = -squeezed(-discounted_depths(survey, data)) / depth_;
  const Vector inverse = envelope(columns(survey.units, data)).cwiseInverse();
  return side_by_side(inverse, (inverse.array() * depths.array() *
                                (depths.array() / (depths.array() + kDepthsOfTrust)).square())
                                   .matrix())
      .cwiseAbs2();
}

Vector PeakModel::from_residuals(const Matrix& units, const Vector& residuals) const {
  Vector values = squeezed_trend(units) + residuals.cwiseProduct(envelope(units));
  for (double& value : values)
    value = top_ + (value < 0 ? -scale_ * std::expm1(std::min(-value / scale_, 100.0)) : value);
  return values;
}

Vector PeakModel::gains(const Matrix& units, const Vector& log_likelihoods) const {
  return envelope(units).array() * (1 + (top_ - log_likelihoods.array()).max(0) / scale_);
}

Vector PeakModel::log_likelihood(const Matrix& points) const {
  return from_residuals(ordered_units(*space_, points), residuals().mean(points));
}

Prediction PeakModel::predict(const Matrix& points) const {
  const Matrix units = ordered_units(*space_, points);
  Prediction prediction = residuals().predict(points);
  prediction.mean = from_residuals(units, prediction.mean);
  prediction.variance.array() *= gains(units, prediction.mean).array().square();
  if (polynomial_)
    prediction.variance += column_squared_norms(polynomial_->error_factors(axes_.of_units(units)));
  return prediction;
}

Matrix PeakModel::covariance(const Matrix& points) const {
  const Matrix units = ordered_units(*space_, points);
  const Vector factors = gains(units, log_likelihood(points));
  Matrix result = factors.asDiagonal() * residuals().covariance(points, points) * factors.asDiagonal();
  if (!polynomial_) return result;
  const Matrix errors = polynomial_->error_factors(axes_.of_units(units));
  return result + inner_products(errors, errors);
}

}  // namespace sober
