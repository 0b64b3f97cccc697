#include "sober/model/outputs/output_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/model/noise_model.hpp"
#include "sober/model/priors.hpp"

namespace sober {
namespace {

constexpr Index kFirstOutputFitEvaluations = 30;
constexpr Index kOutputFitEvaluations = 8;
// The long tail must be so many times the short one before a logarithm is tried.
constexpr double kLeastSkew = 2;
// Nats a result. The log warp's density has a spike at the short end, which flatters its likelihood.
constexpr double kLogWarpHandicap = 0.15;
// As for the rough priors, which it shares.
constexpr double kSmoothHandicap = 8;
// An optimum where constraints meet is found only as precisely as this lets a model be. Much less, and the
// covariance is lost in rounding.
constexpr double kLeastSmoothNoise = 1e-10;
constexpr Index kLeastCutSize = 120;
constexpr double kBlindNoiseRatio = 1e-3;

std::vector<Hypothesis> plain_hypotheses(const ModelPlace& place, const OutputModelOptions& options,
                                         Index fitted, const Vector& start) {
  const Index evaluations = start.size() == 0 ? kFirstOutputFitEvaluations : kOutputFitEvaluations;
  if (!place.encoding) return {molecule_hypothesis(*place.space.pool(), options.gp, start)};
  if (options.custom_kernel) return {{options.custom_kernel(*place.encoding), evaluations, start}};
  const KernelKind kernel = options.gp.kernel.value_or(KernelKind::matern52);
  std::vector<Hypothesis> hypotheses = stationary_hypotheses(options.gp.priors, radial_shape(kernel),
                                                             *place.encoding, fitted, evaluations, start);
  if (options.smooth_model && kernel != KernelKind::rbf && options.gp.priors != Priors::smooth) {
    hypotheses.push_back({.family = stationary_family(KernelKind::rbf, *place.encoding),
                          .evaluations = evaluations,
                          .start = start,
                          .noise = {.lowest = kLeastSmoothNoise},
                          .handicap = options.gp.priors == Priors::rough ? 0 : kSmoothHandicap});
  }
  return hypotheses;
}

void add_logged(std::vector<Hypothesis>& hypotheses, const TrainingData& data) {
  const Vector logged = log_warp(data.values);
  const double handicap = kLogWarpHandicap * static_cast<double>(data.fitted.size()) -
                          entries(log_warp_log_slopes(data.values), data.fitted).sum();
  // Under the first prior, and under the first for exact values.
  const std::size_t last = hypotheses.size() - (hypotheses.size() > 2 ? 2 : 1);
  for (const std::size_t plain : last > 0 ? std::vector<std::size_t>{0, last} : std::vector{last}) {
    Hypothesis hypothesis = hypotheses[plain];
    hypothesis.values = logged;
    hypothesis.handicap += handicap;
    hypotheses.push_back(std::move(hypothesis));
  }
}

}  // namespace

OutputModelOptions OutputModelOptions::shared_among(Index models, double affordable) const {
  // A prediction and a model's memory both grow as the square of its size.
  const double factor = std::sqrt(std::min(1.0, affordable / static_cast<double>(models)));
  const auto cut = [&](Index size) { return std::max(part_of(size, factor), std::min(size, kLeastCutSize)); };
  OutputModelOptions options = *this;
  options.gp.model_points = cut(gp.model_points);
  options.gp.fit_points = cut(gp.fit_points);
  return options;
}

OutputModel::OutputModel(const ModelPlace& place, TrainingData data, const OutputModelOptions& options,
                         const Vector& start, double blind_sd, Rng& rng)
    : fit_(data.values.minCoeff() == data.values.maxCoeff()
               ? blind(place, data, options, blind_sd)
               : fit(place, std::move(data), options, start, rng)) {}

OutputModel::Fit OutputModel::fit(const ModelPlace& place, TrainingData data,
                                  const OutputModelOptions& options, const Vector& start, Rng& rng) {
  // The warps pull in a tail of low scores, so the long tail is turned that way.
  const double middle = quantile(data.values, 0.5);
  const double above = data.values.maxCoeff() - middle;
  const double below = middle - data.values.minCoeff();
  const double side = above > below ? -1 : 1;
  const Vector scores = side * data.values;
  const Warp warp = options.gp.warp;
  data.values = warp == Warp::log ? log_warp(tame(scores)) : standardise(tame(scores));
  std::vector<Hypothesis> hypotheses = plain_hypotheses(place, options, std::ssize(data.fitted), start);
  if (warp != Warp::none && warp != Warp::log && std::max(above, below) > kLeastSkew * std::min(above, below))
    add_logged(hypotheses, data);
  FittedModel model = fit_model(data, hypotheses, {place.pending}, rng);
  const Vector& own = hypotheses[model.hypothesis].values;
  return {std::move(model), Unwarp(own.size() > 0 ? own : data.values, scores), side};
}

OutputModel::Fit OutputModel::blind(const ModelPlace& place, const TrainingData& data,
                                    const OutputModelOptions& options, double sd) {
  const auto family = plain_hypotheses(place, options, 0, {}).back().family;
  const Matrix points = side_by_side(data.points, place.pending);
  Posterior posterior(family->kernel(family->prior().mean), kBlindNoiseRatio, points,
                      Vector::Zero(points.cols()), Level());
  const Vector steps = Vector::LinSpaced(2, 0, 1);
  return {{std::move(posterior), {}, 0}, Unwarp(steps, Vector(data.values[0] + sd * steps.array())), 1};
}

double OutputModel::unexplained_share() const {
  return (posterior().left_out().mean - posterior().values()).array().square().mean();
}

bool OutputModel::is_noisy() const {
  // The values are standardised, unless they are all equal.
  return hyperparameters().size() > 0 && posterior().noise_variance() >= kLeastNoiseShare;
}

}  // namespace sober
