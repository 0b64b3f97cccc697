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

constexpr Index kMaxValueDraws = 10;
// For a whole batch: the candidates that an ensemble is asked about, and that Thompson samples choose among.
constexpr double kEnsembleShortlist = 600;
constexpr double kPathwiseShortlist = 2000;
constexpr double kJointShortlist = 1500;

AcquisitionFunction acquisition_function(AcquisitionKind kind, const MethodOptions& options,
                                         const Prediction& reference, double eta, Rng rng) {
  AcquisitionFunction function{.kind = kind, .ucb_beta = options.ucb_beta};
  if (kind == AcquisitionKind::mes || kind == AcquisitionKind::gibbon)
    function.maxima = sample_max_values(reference, kMaxValueDraws, rng, eta);
  return function;
}

Index shortlist_size(double for_whole_batch, double share, Index count) {
  return std::max({static_cast<Index>(for_whole_batch * share), 4 * count, Index{50}});
}

// A resample, by weights tempered enough to cover the ensemble's wider π, with the first sieve's factor taken
// out again: the candidates are weighted for the prior and the region alone.
Candidates unsieved_shortlist(const Candidates& candidates, const Target& target, Index size, Rng& rng) {
  // A quarter is spread evenly, as one confident GP can rule out places that the others favour.
  const Vector chances = 0.75 * temper(candidates.log_weights, static_cast<double>(size) / 2).array() +
                         0.25 / static_cast<double>(candidates.size());
  const QuadratureRule drawn = compress(chances, size, rng);
  Candidates shortlist = candidates.subset(drawn.points);
  Candidates sieve{shortlist.points, Vector::Zero(shortlist.size()), {}};
  target(sieve);
  for (Index j = 0; j < shortlist.size(); ++j) {
    shortlist.log_weights[j] += std::log(drawn.weights[j] / chances[drawn.points[j]]) - sieve.log_weights[j];
  }
  return shortlist;
}

Candidates thompson_candidates(const Belief& belief, const Candidates& candidates,
                               const MethodOptions& options, Index count, double share, Rng& rng) {
  const bool pathwise =
      belief.ensemble == nullptr && belief.posterior.kernel()->frequencies(1, rng).size() > 0;
  const Index size = shortlist_size(pathwise ? kPathwiseShortlist : kJointShortlist, share, count);
  const Candidates shortlist = candidates.subset(
      draw_distinct(temper(candidates.log_weights, 2 * static_cast<double>(count)), size, rng));
  const auto samples = static_cast<Index>(static_cast<double>(options.thompson_samples) * share);
  return weigh_by_maxima(shortlist,
                         pathwise ? pathwise_draws(belief.posterior, shortlist.points)
                                  : joint_draws(belief.model(), shortlist.points),
                         std::max(samples, 2 * count), 2 * count, rng);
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

Acquisition single_acquisition(const Belief& belief, const MethodOptions& options,
                               const Prediction& reference, const Rng& rng) {
  if (options.custom_acquisition) return options.custom_acquisition(belief.posterior, belief.eta);
  if (options.acquisition == AcquisitionKind::none) return {};
  return [function =
              acquisition_function(options.acquisition, options, reference, belief.eta, rng.derive("maxima")),
          &belief](const Matrix& /*points*/, const Prediction& prediction) {
    return function.relative(Committee::of_one(prediction, belief.eta, belief.posterior.noise_variance()));
  };
}

}  // namespace

const Surrogate& Belief::model() const {
  return ensemble != nullptr ? static_cast<const Surrogate&>(*ensemble) : posterior;
}

Target first_target(const Belief& belief, const MethodOptions& options, const Rng& rng) {
  AcquisitionKind kind = options.target_function();
  if (kind == AcquisitionKind::lfi) return improvement_target(belief.posterior, belief.eta);
  // One GP cannot disagree with itself. Its variance is the nearest thing.
  if (needs_ensemble(kind)) kind = AcquisitionKind::qbmgp;
  // Any maxima are drawn for the first candidates, and then kept: π must not move while it is sampled.
  const auto function = std::make_shared<std::optional<AcquisitionFunction>>();
  return [belief, &options, kind, function, stream = rng.derive("target")](Candidates& candidates) {
    candidates.prediction = belief.posterior.predict(candidates.points);
    if (candidates.size() == 0) return;
    if (!*function)
      *function = acquisition_function(kind, options, candidates.prediction, belief.eta, stream);
    candidates.log_weights += (*function)->logs(
        Committee::of_one(candidates.prediction, belief.eta, belief.posterior.noise_variance()));
  };
}

Selection select_batch(const Belief& belief, const Surrogate& integrand, const Target& target,
                       const Candidates& candidates, const MethodOptions& options, QuadratureStep step,
                       Index count, double share, Rng& rng) {
  step.kind = options.quadrature;
  step.record_error = options.record_error;
  if (candidates.size() == 0 || count == 0)
    return select_by_quadrature(integrand, candidates, count, step, rng);

  const Stopwatch stopwatch;
  std::optional<Candidates> corrected;
  if (options.target == TargetKind::thompson) {
    corrected = thompson_candidates(belief, candidates, options, count, share, rng);
  } else if (belief.ensemble != nullptr) {
    corrected = unsieved_shortlist(candidates, target, shortlist_size(kEnsembleShortlist, share, count), rng);
  }
  if (belief.ensemble != nullptr) {
    consult_ensemble(*belief.ensemble, options, *corrected, step, rng);
  } else {
    step.acquisition = single_acquisition(belief, options, candidates.prediction, rng);
  }
  const double seconds = stopwatch.seconds();
  Selection selection =
      select_by_quadrature(integrand, corrected ? *corrected : candidates, count, step, rng);
  selection.sampling_seconds = seconds;
  if (options.hyperparameters.method != HyperparameterMethod::mle)
    selection.diagnostics["ensemble_size"] =
        belief.ensemble != nullptr ? static_cast<double>(belief.ensemble->size()) : 1;
  return selection;
}

void add_phase_seconds(const Selection& selection, Batch& batch) {
  batch.phase_seconds["sampling"] += selection.sampling_seconds;
  batch.phase_seconds["test_functions"] += selection.test_function_seconds;
  batch.phase_seconds["recombination"] += selection.recombination_seconds;
  if (selection.thinning_seconds > 0) batch.phase_seconds["thinning"] += selection.thinning_seconds;
  if (selection.error_seconds > 0) batch.phase_seconds["worst_case_error"] += selection.error_seconds;
}

void add_diagnostics(const Selection& selection, Batch& batch) {
  batch.diagnostics["effective_size"] = selection.effective_size;
  batch.diagnostics.insert(selection.diagnostics.begin(), selection.diagnostics.end());
}

}  // namespace sober
