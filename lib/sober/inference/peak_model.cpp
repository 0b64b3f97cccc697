#include "sober/inference/peak_model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <iterator>

#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

constexpr PeakForm kSlopeForm = {simd::Radial::rbf, 0.5, 1e-4, 0};
// The first tolerates kinks and cliffs. The second is far more exact where the log-likelihood is smooth.
constexpr std::array<PeakForm, 2> kResolvedForms = {
    {{simd::Radial::matern52, 2, 1e-5, 0.5}, {simd::Radial::rbf, 1e6, 1e-11, 1.2}}};
// Where the scale ends, in units of its linear part.
constexpr double kDeepestScales = 500;
// The frame of unit deviations, in the widths that the length scales' prior is made for.
constexpr double kDeviationsAWidth = 3.5;
// A full quadratic has 861 terms here.
constexpr Index kMostCrossedDimensions = 40;
// On a slope, a trend that leaves more of the variance than this misleads more than it helps.
constexpr double kLargestSlopeMisfit = 0.01;
constexpr Index kMostSlopePoints = 400;
// An error beyond this says no more than that the model is wrong there.
constexpr double kLargestCountedError = 5;
// A rival's model only has to lead uphill. That of a peak that counts is integrated, and so is fitted with
// care.
constexpr Index kRivalFitPoints = 100;
constexpr Index kRivalFitEvaluations = 8;
constexpr Index kPeakFitPoints = 200;
constexpr Index kPeakFitEvaluations = 14;
// Each variable has a length scale to find, but the cost grows as the cube.
constexpr Index kFitPointsAVariable = 30;
constexpr Index kMostPeakFitPoints = 360;

Quadratic flat_trend(Index size) {
  return {0, Vector::Zero(size), Matrix::Zero(size, size), 1};
}

Matrix concave_part(const Matrix& hessian) {
  const Eigenpairs curvature = eigenpairs(hessian);
  return outer_products(curvature.vectors * curvature.values.cwiseMin(0).asDiagonal(), curvature.vectors);
}

// Oldest first. Results in other modes would bend the model toward them.
Indices results_near_peak(const Survey& survey, const std::vector<Peak>& peaks, Index position) {
  const Peak& peak = peaks[position];
  Vector distances = peak.distances(survey.units);
  const Indices owners = peak_owners(peaks, survey.units);
  const Vector own = distances;
  for (Index k = 0; k < std::ssize(peaks); ++k) {
    if (k == position || !peaks[k].resolved) continue;
    const Vector others = peaks[k].distances(survey.units);
    for (Index j = 0; j < others.size(); ++j) {
      if (owners[j] == k && (peak.resolved || others[j] <= peaks[k].radius)) distances[j] = kInfinity;
    }
  }
  for (Index j = 0; j < distances.size(); ++j) {
    if (survey.heights[j] > survey.heights[peak.leader]) distances[j] = kInfinity;
  }
  for (const Index member : peak.members) distances[member] = own[member];
  const Index least = 3 * quadratic_terms(std::min(peak.frame.size(), kMostCrossedDimensions), true) + 20;
  Index count = std::max<Index>(least, (distances.array() <= 1.3 * peak.radius).count());
  if (!peak.resolved) count = std::min(count, std::max<Index>(least, kMostSlopePoints));
  Indices data = smallest(distances, count);
  std::erase_if(data, [&](Index j) { return distances[j] == kInfinity; });
  std::ranges::sort(data);
  return data;
}

Indices some_results(const Indices& data, Index count, Rng& rng) {
  Indices chosen = rng.subset(std::ssize(data), std::min(count, std::ssize(data)));
  for (Index& position : chosen) position = data[position];
  std::ranges::sort(chosen);
  return chosen;
}

struct ModelTrial {
  PeakModel model;
  /// Its squared error at each result, times weights that sum to 1; and their effective number.
  Vector losses;
  double checks;
};

ModelTrial try_on_unseen(const PeakModel& model, const Survey& survey, const Peak& peak,
                         const Indices& unseen) {
  const Vector errors =
      model.log_likelihood(columns(survey.points, unseen)) - entries(survey.log_likelihoods, unseen);
  // Results are drawn from a wider law than the posterior, so this weights them back toward it. A place
  // counts if either the model or the result puts mass there.
  const Vector heights =
      (entries(survey.heights, unseen) + errors.cwiseMax(0)).cwiseMin(survey.heights[peak.leader]);
  const Vector weights = normalise(0.35 * heights);
  return {model, weights.cwiseProduct(errors.cwiseAbs().cwiseMin(kLargestCountedError).cwiseAbs2()),
          effective_size(weights)};
}

}  // namespace

PeakModel::PeakModel(const Survey& survey, const Peak& peak, const Indices& data, const PeakForm& form,
                     Rng& rng)
    : space_(&survey.space),
      frame_(peak.frame.scaled(kDeviationsAWidth)),
      top_(survey.log_likelihoods[peak.leader]),
      top_height_(survey.heights[peak.leader]),
      depth_(std::clamp(peak.spread, survey.core_depth(), 1e100)),
      scale_(form.linear_depths * depth_) {
  fit_trend(survey, data);
  if (!peak.resolved && trend_.unexplained_share > kLargestSlopeMisfit) trend_ = flat_trend(frame_.size());
  const Index fit_points = !peak.counts    ? kRivalFitPoints
                           : peak.resolved ? std::clamp<Index>(kFitPointsAVariable * survey.freedom(),
                                                               kPeakFitPoints, kMostPeakFitPoints)
                                           : kPeakFitPoints;
  const Indices all = first_indices(std::ssize(data));
  const TrainingData training{columns(survey.points, data), leftovers(survey, data), all,
                              some_results(all, fit_points, rng)};
  const auto family = std::make_shared<StationaryFamily>(form.kernel, encode(survey.space, frame_));
  const Hypothesis hypothesis{
      family,
      peak.counts ? kPeakFitEvaluations : kRivalFitEvaluations,
      end_to_end(Vector(family->prior().mean.array() + form.log_stretch),
                 Vector::Constant(1, std::log(form.noise_ratio))),
      {.typical = form.noise_ratio, .lowest = std::min(form.noise_ratio / 10, NoisePrior().lowest)}};
  residuals_ = fit_model(training, {hypothesis}, {}, rng).posterior;
}

PeakModel PeakModel::refitted(const Survey& survey, const Indices& data) const {
  PeakModel model = *this;
  model.fit_trend(survey, data);
  model.residuals_.emplace(residuals().kernel(), residuals().noise_ratio(), columns(survey.points, data),
                           model.leftovers(survey, data));
  return model;
}

void PeakModel::fit_trend(const Survey& survey, const Indices& data) {
  const Index size = frame_.size();
  trend_ = flat_trend(size);
  if (size == 0 || std::ssize(data) < quadratic_terms(size, false) + 2) return;
  Vector weights(std::ssize(data));
  Vector values(weights.size());
  for (Index k = 0; k < weights.size(); ++k) {
    const double depths = (top_height_ - survey.heights[data[k]]) / depth_;
    weights[k] = depths * depth_ < kDeepestScales * scale_ ? std::pow(1 + depths, -4) : 1e-30;
    values[k] = std::max(survey.log_likelihoods[data[k]] - top_, -kDeepestScales * scale_);
  }
  const bool crossed =
      size <= kMostCrossedDimensions && 2 * weights.size() >= 3 * quadratic_terms(size, true);
  trend_ = QuadraticFitter(frame_.to_local(columns(survey.units, data)), weights, crossed).fit(values);
  // A trend that curves upward would put the evidence wherever there are no results.
  trend_.hessian = concave_part(trend_.hessian);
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
  const Matrix local = frame_.to_local(units);
  const Matrix bent = product(trend_.hessian, local);
  for (Index j = 0; j < offsets.size(); ++j)
    offsets[j] += local.col(j).dot(trend_.gradient + 0.5 * bent.col(j));
  return squeezed(offsets);
}

Vector PeakModel::leftovers(const Survey& survey, const Indices& data) const {
  return squeezed(entries(survey.log_likelihoods, data).array() - top_) -
         squeezed_trend(columns(survey.units, data));
}

Vector PeakModel::log_likelihood(const Matrix& points) const {
  Vector values = squeezed_trend(ordered_units(*space_, points)) + residuals().mean(points);
  for (double& value : values)
    value = top_ + (value < 0 ? -scale_ * std::expm1(std::min(-value / scale_, 100.0)) : value);
  return values;
}

CheckedModel fit_peak(const Survey& survey, const std::vector<Peak>& peaks, Index position, Index most_points,
                      Rng& rng) {
  const Peak& peak = peaks[position];
  const Indices data = results_near_peak(survey, peaks, position);
  const double ceiling = entries(survey.log_likelihoods, data).maxCoeff();
  if (!peak.resolved || data.size() < 5)
    return {PeakModel(survey, peak, data, kSlopeForm, rng), {}, 0, 1, ceiling};

  Indices kept = some_results({data.begin(), data.end() - std::ssize(data) / 5}, 3 * most_points / 4, rng);
  Indices unseen;
  std::ranges::set_difference(data, kept, std::back_inserter(unseen));
  std::array<std::optional<ModelTrial>, kResolvedForms.size()> trials;
  const Rng shared = rng.split();
  parallel_for(std::ssize(trials), [&](Index k) {
    Rng stream = shared;
    trials.at(k) =
        try_on_unseen(PeakModel(survey, peak, kept, kResolvedForms.at(k), stream), survey, peak, unseen);
  });
  const ModelTrial& best =
      std::ranges::min_element(trials, {}, [](const auto& trial) { return trial->losses.sum(); })->value();
  for (const Index k : largest(best.losses, most_points - std::ssize(kept))) kept.push_back(unseen[k]);
  return {best.model.refitted(survey, kept), best.model, std::sqrt(best.losses.sum()), best.checks, ceiling};
}

}  // namespace sober
