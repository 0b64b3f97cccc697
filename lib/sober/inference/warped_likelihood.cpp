#include "sober/inference/warped_likelihood.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/inference/cloud_proposal.hpp"
#include "sober/inference/peaks.hpp"
#include "sober/model/model_options.hpp"
#include "sober/sampling/weights.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// The fit starts afresh each round, so it is kept small.
constexpr Index kWholeSpaceFitPoints = 200;
constexpr Index kWholeSpaceFitSteps = 20;
// The highest results shape the peak, and the others show where the likelihood is nothing.
constexpr double kHighestShare = 0.5;
// A length scale must raise the ln marginal likelihood by this: about ½ ln of the number of results fitted.
constexpr double kWorthOfALength = 3;
// The likelihood's length scales, in spreads of the highest results. A few spikes among zeros say little of
// them, so their prior is tight. A square root widens the peak.
constexpr double kLengthUnderLog = 1;
constexpr double kLengthUnderRoot = 2;
constexpr double kLogLengthSd = 0.5;
// With more, the fit would take a narrow peak for noise.
constexpr NoisePrior kLikelihoodNoise = {.highest = 1e-2};
// In spreads. Further out the likelihood is nothing, and distances from dot products would lose their digits.
constexpr double kFurthestFeature = 1e3;

TrainingData whole_space_data(const Matrix& points, const Vector& values, Index most_points, Rng& rng) {
  TrainingData data{points, values};
  data.fitted = Subsample{kWholeSpaceFitPoints, kHighestShare}.of_values(values, rng);
  data.modelled = Subsample{most_points, kHighestShare}.of_values(values, rng);
  return data;
}

FittedModel fit_rbf(const Space& space, const TrainingData& data, const Encoding& encoding,
                    const Vector& start, const Matrix& pending, Rng& rng) {
  const Hypothesis hypothesis{stationary_family(KernelKind::rbf, encoding), kWholeSpaceFitSteps, start};
  return fit_model(data, {hypothesis}, {.pending = pending, .legal_points = bar_points(space, data)}, rng);
}

Encoding blind_to(const Indices& idle, Encoding encoding) {
  encoding.features = [all = encoding, idle](const MatrixView& points) {
    Matrix features = all.features(points);
    for (Index i = 0; i < features.rows(); ++i) {
      if (std::ranges::count(idle, all.groups[i]) > 0) features.row(i).setZero();
    }
    return features;
  };
  return encoding;
}

// The length scales that are not worth having, from the longest to the first that is. Each trial is fitted
// afresh, as a long length scale can stand in for noise.
Indices idle_groups(const TrainingData& data, const Encoding& encoding, const Vector& hyperparameters) {
  const Index groups = encoding.group_count();
  const auto least_loss_without = [&](const Indices& left_out, Index evaluations) {
    const auto family = stationary_family(KernelKind::rbf, blind_to(left_out, encoding));
    const HyperparameterLoss loss(*family, columns(data.points, data.fitted),
                                  entries(data.values, data.fitted));
    Vector start = hyperparameters;
    for (const Index group : left_out) start[group] = loss.prior().mean[group];
    if (!left_out.empty()) start[groups] = std::max(start[groups], loss.prior().mean[groups]);
    return minimize_loss(loss, start, evaluations).value;
  };
  const double limit = least_loss_without({}, 1) + kWorthOfALength;
  Indices idle;
  for (const Index group : largest(hyperparameters.head(groups), std::max<Index>(groups - 1, 0))) {
    idle.push_back(group);
    if (least_loss_without(idle, kWholeSpaceFitSteps) <= limit) continue;
    idle.pop_back();
    break;
  }
  return idle;
}

// Whitens the results, weighted by their likelihood to a power that leaves enough of them to fix a shape.
Encoding encode_about_peak(const Space& space, const Matrix& points, const Vector& log_likelihoods) {
  const auto wide = std::make_shared<const Space>(spanning_space(space, points));
  const Vector weights =
      temper(log_likelihoods, static_cast<double>(Survey(space, points, log_likelihoods).quorum()));
  Encoding encoding = encode(*wide, frame_of_cloud(*wide, ordered_units(*wide, points), weights));
  encoding.features = [wide, features = encoding.features](const MatrixView& some) {
    return Matrix(features(some).cwiseMax(-kFurthestFeature).cwiseMin(kFurthestFeature));
  };
  return encoding;
}

Hypothesis peak_hypothesis(const Encoding& encoding, LikelihoodWarp warp) {
  const double length = warp == LikelihoodWarp::log ? kLengthUnderLog : kLengthUnderRoot;
  // The family multiplies its typical lengths by the root of their number.
  const TypicalLengths typical{length /
                               std::sqrt(static_cast<double>(std::max<Index>(encoding.group_count(), 1)))};
  return {std::make_shared<StationaryFamily>(simd::Radial::rbf, encoding, kLogLengthSd, typical),
          kWholeSpaceFitSteps,
          {},
          kLikelihoodNoise};
}

}  // namespace

Prediction WarpedLikelihood::predict(const MatrixView& points) const {
  Prediction prediction = warped_.predict(points);
  for (Index j = 0; j < points.cols(); ++j) {
    const double mean = prediction.mean[j];
    const double variance = prediction.variance[j];
    const bool log = warp_ == LikelihoodWarp::log;
    prediction.mean[j] = log ? std::expm1(mean + variance / 2) : floor_ + mean * mean / 2;
    prediction.variance[j] =
        std::max(1e-300, log ? std::exp(2 * mean + variance) * std::expm1(variance) : mean * mean * variance);
  }
  return prediction;
}

Vector WarpedLikelihood::mean(const MatrixView& points) const {
  return warp_ == LikelihoodWarp::log ? predict(points).mean : unwarped_mean(points);
}

Vector WarpedLikelihood::unwarped_mean(const MatrixView& points) const {
  Vector means = warped_.mean(points);
  for (double& entry : means)
    entry = warp_ == LikelihoodWarp::log ? std::expm1(entry) : floor_ + entry * entry / 2;
  return means;
}

Vector WarpedLikelihood::variance_term(const MatrixView& points) const {
  const Prediction prediction = warped_.predict(points);
  Vector terms = prediction.variance / 2;
  if (warp_ == LikelihoodWarp::square_root) return terms;
  for (Index j = 0; j < terms.size(); ++j) terms[j] = std::exp(prediction.mean[j]) * std::expm1(terms[j]);
  return terms;
}

Vector WarpedLikelihood::scales(const MatrixView& points) const {
  return warp_ == LikelihoodWarp::log ? Vector(mean(points).array() + 1) : warped_.mean(points);
}

Matrix WarpedLikelihood::covariance(const MatrixView& a, const MatrixView& b) const {
  Matrix result = warped_.covariance(a, b);
  const Vector left = scales(a);
  const Vector right = scales(b);
  for (Index j = 0; j < result.cols(); ++j) {
    for (Index i = 0; i < result.rows(); ++i)
      result(i, j) =
          left[i] * right[j] * (warp_ == LikelihoodWarp::log ? std::expm1(result(i, j)) : result(i, j));
  }
  return result;
}

FittedModel whole_space_model(const Space& space, const Matrix& points, const Vector& values,
                              Index most_points, const Matrix& pending, Rng& rng) {
  return fit_rbf(space, whole_space_data(points, values, most_points, rng), encode_spanning(space, points),
                 {}, pending, rng);
}

DiscrepancyModel discrepancy_model(const Space& space, const Matrix& points, const Vector& closeness,
                                   Index most_points, const Matrix& pending, Rng& rng) {
  const TrainingData data = whole_space_data(points, closeness, most_points, rng);
  const Encoding encoding = encode_spanning(space, points);
  FittedModel full = fit_rbf(space, data, encoding, {}, pending, rng);
  const Indices idle = idle_groups(data, encoding, full.hyperparameters);
  if (idle.empty()) return {std::move(full)};
  return {fit_rbf(space, data, blind_to(idle, encoding), full.hyperparameters, pending, rng),
          std::ssize(idle)};
}

WarpedLikelihood fit_warped_likelihood(const Space& space, const Matrix& points,
                                       const Vector& log_likelihoods, LikelihoodWarp warp, Index most_points,
                                       Rng& rng) {
  Vector values = log_likelihoods.array() - log_likelihoods.maxCoeff();
  const double floor = warp == LikelihoodWarp::log ? 0 : 0.8 * std::exp(values.minCoeff());
  for (double& value : values)
    value =
        warp == LikelihoodWarp::log ? std::log1p(std::exp(value)) : std::sqrt(2 * (std::exp(value) - floor));
  const Hypothesis hypothesis = peak_hypothesis(encode_about_peak(space, points, log_likelihoods), warp);
  const Posterior fitted =
      fit_model(whole_space_data(points, values, most_points, rng), {hypothesis}, {}, rng).posterior;
  // Far from every result the likelihood is taken to be 0: any other level would hold all the evidence.
  const Vector solved = fitted.solve(fitted.values());
  const Level level{0, std::max(solved.dot(fitted.values()) / static_cast<double>(solved.size()), 1e-200)};
  return {Posterior(fitted.kernel(), fitted.noise_ratio(), fitted.points(), fitted.values(), level), warp,
          floor};
}

}  // namespace sober
