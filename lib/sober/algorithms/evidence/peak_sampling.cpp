#include "sober/algorithms/evidence/peak_sampling.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "sober/algorithms/evidence/shared_steps.hpp"
#include "sober/core/selection.hpp"
#include "sober/inference/exploration.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// In the members' spread a variable. On a slope, draws should be somewhat better than the members, and nearly
// as widely spread.
constexpr double kSlopeTemperature = 0.3;
// A peak's draws must fit a proposal and leave a choice, however small its share.
constexpr Index kLeastDrawsAPoint = 10;
constexpr Index kSpareDraws = 200;
// A batch needs a rougher proposal than the integral does.
constexpr Index kBatchAdaptationDraws = 500;
constexpr int kBatchAdaptations = 4;
// The top of the model only exploits, so it takes no more than one in so many points.
constexpr Index kPointsForATop = 3;
// Stands for −∞, which a climb cannot take differences of.
constexpr double kLowestHeight = -1e6;
// As in the optimiser, recombination sees this many candidates for each point that it picks.
constexpr Index kPeakSupportAPoint = 8;
// A resolved peak whose top is rising is also climbed: at this temperature, and with this weight beside the
// rest.
constexpr double kRisingTemperature = 0.7;
constexpr double kWeightOfRising = 0.7;
// A law's weights are cut here, so that a few draws cannot take its whole share.
constexpr double kQuantileOfHeaviestDraw = 0.98;

/// A power of the posterior, times the model's deviation to `greed`.
struct LearningLaw {
  double share;
  double power;
  double greed;
};

// The first mends the model where its errors move the evidence most. The second is the widened posterior, the
// third looks for mass that the model does not expect, and the last leads up a ridge or a neck.
std::array<LearningLaw, 4> learning_laws(double power) {
  return {{{0.4, 1, 1.5}, {0.35, power, 0.5}, {0.1, 0.6 * power, 0}, {0.15, 2, 1}}};
}

// The weights sum to 1.
PriorDraws draws_to_learn_from(const PosteriorModel& model, Index position, double power,
                               const SuccessModel& success, Index count, Rng& rng) {
  const Survey& survey = model.survey();
  const BatchFunction factor = [&](const Matrix& points) {
    return Vector(model.log_hopeful_likelihood(position, points) + success.log_factor(points));
  };
  const IntegralOptions options{.draws = count,
                                .adaptation_draws = std::clamp<Index>(count, 400, 1000),
                                .most_adaptations = model.exploring_steps(position),
                                .persist = true,
                                .for_all_powers = true};
  const Integral integral =
      integrate(survey.space, factor, columns(survey.points, model.peaks()[position].members), options, rng);
  if (!std::isfinite(integral.log_value())) return {Matrix(survey.space.dimension(), 0), {}};

  const Matrix& points = integral.draws.points;
  const Vector priors = survey.space.log_prior(points);
  const Vector heights = integral.log_factors + priors;
  const double top = usual_top(heights, integral.log_weights());
  const Vector deviations = model.uncertainty(position, points);
  Vector sums = Vector::Zero(points.cols());
  for (const LearningLaw& law : learning_laws(power)) {
    // Each height is taken one deviation higher than the model says.
    const Vector weights =
        normalise(raised_heights(heights, law.power, top) + deviations +
                  law.greed * Vector(deviations.array().log()) + integral.draws.log_weights - priors);
    const Vector cut = weights.cwiseMin(quantile(weights, kQuantileOfHeaviestDraw) + 1e-300);
    sums += law.share / cut.sum() * cut;
  }
  return {points, sums.array().log()};
}

PriorDraws draws_to_climb_by(const Survey& survey, const Peak& peak, const BatchFunction& factor, Index count,
                             Rng& rng) {
  const Indices best =
      indices_at(peak.members, largest(entries(survey.heights, peak.members), survey.quorum()));
  const Integral integral = integrate(
      survey.space, factor, columns(survey.points, best),
      {.draws = count, .adaptation_draws = kBatchAdaptationDraws, .most_adaptations = kBatchAdaptations},
      rng);
  if (!peak.resolved || !std::isfinite(integral.log_value()))
    return {integral.draws.points, integral.log_weights()};
  return {integral.draws.points,
          (kWeightOfRising * temper(integral.log_weights(), 0.1 * static_cast<double>(count))).array().log()};
}

}  // namespace

Selection sample_peak(const Request& request, const PosteriorModel& model, Index position, Index count,
                      const SoberEvidenceOptions& options, const SuccessModel& success, Rng& rng) {
  const Peak& peak = model.peaks()[position];
  const Survey& survey = model.survey();
  const Index wanted =
      std::max(options.candidates * count / request.batch_size, kLeastDrawsAPoint * count + kSpareDraws);
  Matrix top(request.space.dimension(), 0);
  PriorDraws draws{top, {}};
  if (peak.resolved) draws = draws_to_learn_from(model, position, options.power, success, wanted, rng);
  if (!peak.resolved || peak.rising) {
    const double slope_temperature = kSlopeTemperature * peak.spread / static_cast<double>(survey.freedom());
    const double temperature =
        peak.resolved ? kRisingTemperature : std::max(1 / options.power, slope_temperature);
    const BatchFunction factor = [&](const Matrix& points) {
      return Vector(model.log_search_factor(position, temperature, points) + success.log_factor(points));
    };
    const PriorDraws more = draws_to_climb_by(survey, peak, factor, wanted, rng);
    draws = {side_by_side(draws.points, more.points), end_to_end(draws.log_weights, more.log_weights)};
    const BatchFunction height = [&](const Matrix& points) {
      return Vector((factor(points) + request.space.log_prior(points)).cwiseMax(kLowestHeight));
    };
    if (count >= kPointsForATop)
      top = climb(request.space, peak.frame, height, survey.points.col(peak.leader), peak.radius);
  }

  const Posterior residuals = model.model(position).residuals().given_pending(latest_pending(request));
  QuadratureStep step;
  step.kind = options.quadrature;
  step.landmarks = options.landmarks * count / request.batch_size;
  Selection selection = select_from_draws(request, residuals, draws.points, draws.log_weights,
                                          count - top.cols(), kPeakSupportAPoint * count, step, rng);
  selection.points = side_by_side(top, selection.points);
  selection.weights = end_to_end(Vector::Zero(top.cols()), selection.weights);
  return selection;
}

}  // namespace sober
