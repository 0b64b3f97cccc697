#include "sober/algorithms/evidence/sober_evidence.hpp"

#include <algorithm>

#include <cmath>
#include <memory>

#include "sober/algorithms/evidence/infer_evidence.hpp"
#include "sober/algorithms/evidence/peak_sampling.hpp"
#include "sober/algorithms/evidence/shared_steps.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"

#include "sober/inference/mirror_images.hpp"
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
constexpr double kMostRivalPart = 0.55;
// Factors on the search's share once the known peaks are well modelled: fresh starts are all that can find
// others.
constexpr double kSearchWithoutRivals = 3.3;
constexpr double kSearchBesideRivals = 1.7;
constexpr double kMostSearchShare = 0.6;
// Repeats: so many show whether there is noise. If there is, one point in so many, until its size is known.
constexpr Index kRepeatsToDetectNoise = 2;
constexpr Index kPointsForARepeat = 5;
constexpr Index kRepeatsToMeasureNoise = 100;
// In a peak's radii. An image is tried unless it lies well inside, so that none becomes due as a radius
// shrinks.
constexpr double kRadiiOfKnownImages = 0.7;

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
  if (accurate)
    search_share = std::max(
        search_share,
        std::min(kMostSearchShare,
                 options.search_share * (rivals.sum() == 0 ? kSearchWithoutRivals : kSearchBesideRivals)));
  const double rival_share =
      rivals.sum() == 0 ? 0 : std::min(options.rival_share * urgency, kMostRivalPart * (1 - search_share));
  Vector shares = (1 - rival_share - search_share) * counting / counting.sum();
  if (rival_share > 0) shares += rival_share * rivals / rivals.sum();
  return end_to_end(shares, Vector::Constant(1, search_share));
}

// Points that test the likelihood itself: repeats for its noise, and images of its peaks.
Matrix checking_points(const Request& request, const PosteriorModel& model, Rng& rng) {
  const Survey& survey = model.survey();
  const Peak& first = model.peaks()[0];
  if (!first.resolved) return {request.space.dimension(), 0};
  const Index wanted =
      survey.noise.is_noticeable()
          ? (survey.noise.repeats < kRepeatsToMeasureNoise ? 1 + request.batch_size / kPointsForARepeat : 0)
          : std::max<Index>(0, kRepeatsToDetectNoise - survey.noise.repeats);
  const Matrix all = side_by_side(
      repeats_of(request.space, survey.points, first.members, wanted, rng),
      untried_images(survey, model.peaks(), request.history.tried_points(), kRadiiOfKnownImages));
  return all.leftCols(std::min(all.cols(), (request.batch_size + 1) / 2));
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
  const bool climbing =
      !model.peaks()[0].resolved || model.peaks()[0].rising || std::isfinite(request.space.size());
  Indices counts(peaks + 1, 0);
  const Matrix checks = checking_points(request, model, rng);
  const Vector shares = batch_shares(model, options_, options_.search_share / (climbing ? 1 : 2));
  for (const Index part : resample(shares, request.batch_size - checks.cols(), rng)) ++counts[part];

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
  batch.points = side_by_side(batch.points, checks);
  batch.weights = end_to_end(batch.weights, Vector::Zero(checks.cols()));
  if (batch.weights.sum() > 0) batch.weights /= batch.weights.sum();
  batch.phase_seconds = {{"fit", fit_seconds}, {"sampling", stopwatch.lap()}};
  batch.diagnostics["checking_points"] = static_cast<double>(checks.cols());
  batch.diagnostics["peaks"] = static_cast<double>(peaks);
  return batch;
}

std::optional<Inference> SoberEvidence::infer(const Request& request, Rng& rng) const {
  const auto model =
      std::make_shared<const PosteriorModel>(request.space, request.history.points, request.history.scores,
                                             PosteriorModelOptions{options_.model_points, 0}, rng);
  Inference inference = model->infer(options_.integration_draws, rng);
  if (inference.estimate.doubt.empty() &&
      untried_images(model->survey(), model->peaks(), request.history.tried_points(), 1).cols() > 0)
    inference.estimate.doubt = "peaks with their variables exchanged are still to be tried";
  inference.log_likelihood = [model](const Matrix& points) { return model->log_likelihood(points); };
  return inference;
}

}  // namespace sober
