#include "sober/algorithms/evidence/sober_evidence.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "sober/algorithms/evidence/infer_evidence.hpp"
#include "sober/algorithms/evidence/shared_steps.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/inference/posterior_model.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// Among the peaks that count, a small one gets more than its share of the evidence, as its model needs as
// many results as a large one's: a power of its mass, with a floor. Weights are relative to the largest
// peak's.
constexpr double kPowerOfPeakMass = 0.5;
constexpr double kLeastPeakWeight = 0.15;
// Once the main peak is accurate, one that counts but is unresolved is the main source of error.
constexpr double kUnresolvedPeakWeight = 3;
// Each rival is less promising than the one before.
constexpr double kWeightOfNextRival = 0.5;
// Factors on the rivals' share. While the top is unknown they can wait; once the known peaks are well
// modelled, the larger risk is one that is unknown. They never take all that the search leaves.
constexpr double kUrgencyWhileClimbing = 0.5;
constexpr double kUrgencyOnceAccurate = 4;
constexpr double kMostRivalPart = 0.8;
// In the members' spread a variable. On a slope, draws should be somewhat better than the members, and nearly
// as widely spread.
constexpr double kSlopeTemperature = 0.4;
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

// One for each peak, then that of the search.
Vector batch_shares(const PosteriorModel& model, const SoberEvidenceOptions& options, double search_share) {
  const std::vector<Peak>& peaks = model.peaks();
  Vector log_masses = Vector::Constant(std::ssize(peaks), -kInfinity);
  for (Index k = 0; k < log_masses.size(); ++k) {
    if (peaks[k].resolved) log_masses[k] = rough_log_mass(model.survey(), peaks[k]);
  }
  Vector counting = Vector::Zero(log_masses.size());
  Vector rivals = counting;
  bool accurate = true;
  for (Index k = 0; k < counting.size(); ++k) {
    accurate = accurate && (!peaks[k].counts || model.is_accurate(k));
    if (!peaks[k].counts) {
      rivals[k] = std::pow(kWeightOfNextRival, static_cast<double>((rivals.array() > 0).count()));
    } else if (peaks[k].resolved) {
      counting[k] =
          std::max(kLeastPeakWeight, std::exp(kPowerOfPeakMass * (log_masses[k] - log_masses.maxCoeff())));
    } else {
      counting[k] = k == 0 || !model.is_accurate(0) ? 1 : kUnresolvedPeakWeight;
    }
  }
  const double urgency = accurate ? kUrgencyOnceAccurate : peaks[0].resolved ? 1 : kUrgencyWhileClimbing;
  const double rival_share =
      rivals.sum() == 0 ? 0 : std::min(options.rival_share * urgency, kMostRivalPart * (1 - search_share));
  Vector shares = (1 - rival_share - search_share) * counting / counting.sum();
  if (rival_share > 0) shares += rival_share * rivals / rivals.sum();
  return end_to_end(shares, Vector::Constant(1, search_share));
}

// The top of the model, if untried, and then a recombination of the peak's tempered posterior.
Selection sample_peak(const Request& request, const PosteriorModel& model, Index position, Index count,
                      const SoberEvidenceOptions& options, const SuccessModel& success, Rng& rng) {
  const Peak& peak = model.peaks()[position];
  const Survey& survey = model.survey();
  const double slope_temperature = kSlopeTemperature * peak.spread / static_cast<double>(survey.freedom());
  const double temperature = std::max(1 / options.power, peak.resolved ? 0 : slope_temperature);
  const BatchFunction factor = [&](const Matrix& points) {
    return Vector(model.log_search_factor(position, temperature, points) + success.log_factor(points));
  };
  const IntegralOptions sampling{.draws = std::max(options.candidates * count / request.batch_size,
                                                   kLeastDrawsAPoint * count + kSpareDraws),
                                 .adaptation_draws = kBatchAdaptationDraws,
                                 .most_adaptations = kBatchAdaptations};
  const Integral integral =
      integrate(request.space, factor, columns(survey.points, peak.members), sampling, rng);

  Matrix top(request.space.dimension(), 0);
  if (!peak.resolved && count >= kPointsForATop) {
    const BatchFunction height = [&](const Matrix& points) {
      return Vector((factor(points) + request.space.log_prior(points)).cwiseMax(kLowestHeight));
    };
    top = climb(request.space, peak.frame, height, survey.points.col(peak.leader), peak.radius);
  }
  const Posterior residuals = model.model(position).residuals().given_pending(latest_pending(request));
  QuadratureStep step;
  step.kind = options.quadrature;
  step.landmarks = options.landmarks * count / request.batch_size;
  Selection selection = select_from_draws(request, residuals, integral.draws.points, integral.log_weights(),
                                          count - top.cols(), kPeakSupportAPoint * count, step, rng);
  selection.points = side_by_side(top, selection.points);
  selection.weights = end_to_end(Vector::Zero(top.cols()), selection.weights);
  return selection;
}

// The optimiser, on the log posterior.
Batch search_for_top(const Algorithm& climber, const Request& request, Index count, Rng& rng) {
  History history = request.history;
  history.scores = log_posteriors(request);
  return next_batch(
      climber, {request.space, history, request.goal, count, request.state, request.allow_replicates}, rng);
}

}  // namespace

void SoberEvidenceOptions::read(OptionReader& reader) {
  reader.integer("candidates", candidates, 10, 2'000'000);
  reader.integer("landmarks", landmarks, 1, 10'000);
  reader.choice("quadrature", quadrature, {"recombination", "sampling", "thinning", "auto"});
  reader.integer("model_points", model_points, 20, 20'000);
  reader.integer("integration_draws", integration_draws, 1000, 2'000'000);
  reader.real("power", power, 0.05, 1);
  reader.integer("rivals", rivals, 0, 100);
  reader.real("rival_share", rival_share, 0, 0.5);
  reader.real("search_share", search_share, 0, 0.5);
}

std::optional<std::string> SoberEvidence::obstacle(const Space& space, Goal goal) const {
  return evidence_obstacle(space, goal);
}

Batch SoberEvidence::propose(const Request& request, Rng& rng) const {
  const History& history = request.history;
  if (log_posteriors(request).maxCoeff() == -kInfinity) return {};
  Stopwatch stopwatch;
  const PosteriorModel model(request.space, history.points, history.scores,
                             {options_.model_points, options_.rivals}, rng);
  const SuccessModel success(request.space, history.points, history.failed, rng.split());
  const double fit_seconds = stopwatch.lap();

  const Index peaks = std::ssize(model.peaks());
  const bool climbing = !model.peaks()[0].resolved || std::isfinite(request.space.size());
  Indices counts(peaks + 1, 0);
  const Vector shares = batch_shares(model, options_, options_.search_share / (climbing ? 1 : 2));
  for (const Index part : resample(shares, request.batch_size, rng)) ++counts[part];

  Batch batch;
  batch.state = request.state;
  std::vector<Selection> parts(peaks + 1);
  const Rng streams = rng.split();
  parallel_for(peaks + 1, [&](Index k) {
    Rng stream = streams.derive("part", k);
    if (counts[k] == 0) return;
    if (k < peaks) {
      parts[k] = sample_peak(request, model, k, counts[k], options_, success, stream);
    } else if (climbing) {
      Batch found = search_for_top(*climber_, request, counts[k], stream);
      parts[k].points = found.points;
      batch.state = found.state;
      for (const char* count : {"padded_points", "fallback_points"})
        batch.diagnostics[count] = found.diagnostics[count];
    } else {
      batch.left_to_prior = counts[k];
    }
  });

  for (Index k = 0; k <= peaks; ++k) {
    const Index own = std::min(counts[k], parts[k].points.cols());
    if (own == 0) continue;
    batch.points = side_by_side(batch.points, parts[k].points.leftCols(own));
    batch.weights = end_to_end(
        batch.weights, k < peaks ? Vector(shares[k] * parts[k].weights.head(own)) : Vector::Zero(own));
  }
  if (batch.weights.sum() > 0) batch.weights /= batch.weights.sum();
  batch.phase_seconds = {{"fit", fit_seconds}, {"sampling", stopwatch.lap()}};
  batch.diagnostics["peaks"] = static_cast<double>(peaks);
  return batch;
}

std::optional<Inference> SoberEvidence::infer(const Request& request, Rng& rng) const {
  const auto model =
      std::make_shared<const PosteriorModel>(request.space, request.history.points, request.history.scores,
                                             PosteriorModelOptions{options_.model_points, 0}, rng);
  Inference inference = model->infer(options_.integration_draws, rng);
  inference.log_likelihood = [model](const Matrix& points) { return model->log_likelihood(points); };
  return inference;
}

}  // namespace sober
