#include "sober/inference/warped_likelihood.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"
#include "sober/model/model_options.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// The fit starts afresh each round, so it is kept small.
constexpr Index kWholeSpaceFitPoints = 200;
constexpr Index kWholeSpaceFitSteps = 20;
// The highest results shape the peak, and the others show where the likelihood is nothing.
constexpr double kHighestShare = 0.5;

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
  if (warp_ == LikelihoodWarp::log) return predict(points).mean;
  return floor_ + warped_.mean(points).array().square() / 2;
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
  TrainingData data{points, values};
  data.fitted = Subsample{kWholeSpaceFitPoints, kHighestShare}.of_values(values, rng);
  data.modelled = Subsample{most_points, kHighestShare}.of_values(values, rng);
  const Hypothesis hypothesis{stationary_family(KernelKind::rbf, encode_spanning(space, points)),
                              kWholeSpaceFitSteps};
  return fit_model(data, {hypothesis}, {.pending = pending, .legal_points = bar_points(space, data)}, rng);
}

WarpedLikelihood fit_warped_likelihood(const Space& space, const Matrix& points,
                                       const Vector& log_likelihoods, LikelihoodWarp warp, Index most_points,
                                       Rng& rng) {
  Vector values = log_likelihoods.array() - log_likelihoods.maxCoeff();
  const double floor = warp == LikelihoodWarp::log ? 0 : 0.8 * std::exp(values.minCoeff());
  for (double& value : values)
    value =
        warp == LikelihoodWarp::log ? std::log1p(std::exp(value)) : std::sqrt(2 * (std::exp(value) - floor));
  const Posterior fitted = whole_space_model(space, points, values, most_points, {}, rng).posterior;
  // Far from every result the likelihood is taken to be 0: any other level would hold all the evidence.
  const Vector solved = fitted.solve(fitted.values());
  const Level level{0, std::max(solved.dot(fitted.values()) / static_cast<double>(solved.size()), 1e-200)};
  return {Posterior(fitted.kernel(), fitted.noise_ratio(), fitted.points(), fitted.values(), level), warp,
          floor};
}

}  // namespace sober
