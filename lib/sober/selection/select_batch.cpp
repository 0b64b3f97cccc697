#include "sober/selection/select_batch.hpp"

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "sober/acquisition/max_value.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/sampling/improvement_target.hpp"
#include "sober/sampling/thompson_target.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// The information is a smooth function of the maximum, so a few draws give its mean.
constexpr Index kMaxValueDraws = 10;
// For a whole batch: the candidates that an ensemble is asked about, and that Thompson samples choose among.
constexpr double kEnsembleShortlist = 600;
constexpr double kPathwiseShortlist = 2000;
constexpr double kJointShortlist = 1500;
// However small a region's share, its shortlist leaves a choice.
constexpr Index kShortlistAPoint = 4;
constexpr Index kShortestShortlist = 50;
// This part of an ensemble's shortlist is spread evenly, as one confident GP can rule out places that the
// others favour.
constexpr double kEvenShareOfShortlist = 0.25;

AcquisitionFunction acquisition_function(AcquisitionKind kind, const MethodOptions& options,
                                         const Prediction& reference, double eta, Rng rng) {
  AcquisitionFunction function{.kind = kind, .ucb_beta = options.ucb_beta};
  if (kind == AcquisitionKind::mes || kind == AcquisitionKind::gibbon)
    function.maxima = sample_max_values(reference, kMaxValueDraws, rng, eta);
  return function;
}

Index shortlist_size(double for_whole_batch, double share, Index count) {
  return std::max(
      {static_cast<Index>(for_whole_batch * share), kShortlistAPoint * count, kShortestShortlist});
}

// A resample, by weights tempered enough to cover the ensemble's wider π, with the first sieve's factor taken
// out again: the candidates are weighted for the prior and the region alone.
Candidates unsieved_shortlist(const Candidates& candidates, const Target& target, Index size, Rng& rng) {
  const Vector chances =
      (1 - kEvenShareOfShortlist) * temper(candidates.log_weights, static_cast<double>(size) / 2).array() +
      kEvenShareOfShortlist / static_cast<double>(candidates.size());
  const QuadratureRule drawn = compress(chances, size, rng);
  Candidates shortlist = candidates.subset(drawn.points);
  Candidates sieve{shortlist.points, Vector::Zero(shortlist.size()), {}};
  target(sieve);
  for (Index j = 0; j < shortlist.size(); ++j) {
    shortlist.log_weights[j] += std::log(drawn.weights[j] / chances[drawn.points[j]]) - sieve.log_weights[j];
  }
  return shortlist;
}

Candidates thompson_candidates(const FittedModel& model, const Candidates& candidates,
                               const MethodOptions& options, Index count, double share, Rng& rng) {
  const Index distinct = kEffectiveCandidatesAPoint * count;
  const bool pathwise = model.ensemble == nullptr && model.posterior.kernel()->frequencies(1, rng).size() > 0;
  const Index size = shortlist_size(pathwise ? kPathwiseShortlist : kJointShortlist, share, count);
  const Candidates shortlist = candidates.subset(
      draw_distinct(temper(candidates.log_weights, static_cast<double>(distinct)), size, rng));
  const auto samples = static_cast<Index>(static_cast<double>(options.thompson_samples) * share);
  return weigh_by_maxima(shortlist,
                         pathwise ? pathwise_draws(model.posterior, shortlist.points)
                                  : joint_draws(model.surrogate(), shortlist.points),
                         std::max(samples, distinct), distinct, rng);
}

// Weights by the marginal π, and the marginal acquisition function, from one prediction by each member.
void consult_ensemble(const Ensemble& ensemble, const MethodOptions& options, Candidates& candidates,
                      QuadratureStep& step, const Rng& rng) {
  const Committee committee = ensemble.committee(candidates.points);
  candidates.prediction = committee.marginal();
  const auto function = [&](AcquisitionKind kind) {
    return acquisition_function(kind, options, candidates.prediction, ensemble.eta(), rng.derive("maxima"));
  };
  if (options.target != TargetKind::thompson)
    candidates.log_weights += function(options.target_function()).logs(committee);
  if (options.custom_acquisition) {
    step.acquisition = options.custom_acquisition(ensemble, ensemble.eta());
  } else if (options.acquisition != AcquisitionKind::none) {
    step.worth = function(options.acquisition).relative(committee);
  }
}

Acquisition single_acquisition(const FittedModel& model, const MethodOptions& options,
                               const Prediction& reference, const Rng& rng) {
  if (options.custom_acquisition) return options.custom_acquisition(model.posterior, model.eta);
  if (options.acquisition == AcquisitionKind::none) return {};
  return [function =
              acquisition_function(options.acquisition, options, reference, model.eta, rng.derive("maxima")),
          &model](const Matrix& /*points*/, const Prediction& prediction) {
    return function.relative(Committee::of_one(prediction, model.eta, model.posterior.noise_variance()));
  };
}

}  // namespace

Target first_target(const FittedModel& model, const MethodOptions& options, const Rng& rng) {
  AcquisitionKind kind = options.target_function();
  if (kind == AcquisitionKind::lfi) return improvement_target(model.posterior, model.eta);
  // One GP cannot disagree with itself. Its variance is the nearest thing.
  if (needs_ensemble(kind)) kind = AcquisitionKind::qbmgp;
  // Any maxima are drawn for the first candidates, and then kept: π must not move while it is sampled.
  const auto function = std::make_shared<std::optional<AcquisitionFunction>>();
  return [&model, &options, kind, function, stream = rng.derive("target")](Candidates& candidates) {
    candidates.prediction = model.posterior.predict(candidates.points);
    if (candidates.size() == 0) return;
    if (!*function) *function = acquisition_function(kind, options, candidates.prediction, model.eta, stream);
    candidates.log_weights += (*function)->logs(
        Committee::of_one(candidates.prediction, model.eta, model.posterior.noise_variance()));
  };
}

Selection select_batch(const FittedModel& model, const Surrogate& integrand, const Target& target,
                       const Candidates& candidates, const MethodOptions& options, QuadratureStep step,
                       Index count, double share, Rng& rng) {
  step.kind = options.picks_greedily(step.greedy.suits) ? QuadratureKind::greedy : options.quadrature;
  step.record_error = options.record_error;
  step.greedy.results = model.posterior.values().size();
  step.greedy.noise_variance = model.posterior.noise_variance();
  if (candidates.size() == 0 || count == 0)
    return select_by_quadrature(integrand, candidates, count, step, rng);

  const Stopwatch stopwatch;
  std::optional<Candidates> corrected;
  if (options.target == TargetKind::thompson) {
    corrected = thompson_candidates(model, candidates, options, count, share, rng);
  } else if (model.ensemble != nullptr) {
    corrected = unsieved_shortlist(candidates, target, shortlist_size(kEnsembleShortlist, share, count), rng);
  }
  if (model.ensemble != nullptr) {
    consult_ensemble(*model.ensemble, options, *corrected, step, rng);
  } else {
    step.acquisition = single_acquisition(model, options, candidates.prediction, rng);
  }
  const double seconds = stopwatch.seconds();
  Selection selection =
      select_by_quadrature(integrand, corrected ? *corrected : candidates, count, step, rng);
  selection.sampling_seconds = seconds;
  if (options.hyperparameters.method != HyperparameterMethod::mle)
    selection.diagnostics["ensemble_size"] =
        model.ensemble != nullptr ? static_cast<double>(model.ensemble->size()) : 1;
  return selection;
}

}  // namespace sober
