#include "sober/model/noise_model.hpp"

#include <cmath>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/model/pool_model.hpp"

namespace sober {
namespace {

// A step of the fit costs the cube of the number of results. It goes most of the way on a part of them, and
// takes only its last steps on all.
constexpr Index kRoughFitResults = 150;
constexpr Index kRoughFitEvaluations = 20;
constexpr Index kFinalFitEvaluations = 3;
// The loss is flat in the noise wherever that is small, so a fit that starts there never finds any.
constexpr double kStartingNoiseRatio = 0.05;
// A part can be too sparse to show noise that all the results do. Below this, the noisy start is tried again.
constexpr double kSparseNoiseRatio = 1e-3;
// Sparse results are fitted as well without noise as with it. They are then taken to have some, as
// measurements do, so that a deviation errs on the large side. Results of an exact function outweigh this as
// soon as they can show it.
const NoisePrior kMeasurementNoise = {.typical = 0.02, .log_sd = 1.5};
// A GP takes known variances as ratios to the signal's, which it fits. Each pass brings the two nearer.
constexpr int kKnownNoisePasses = 3;

FittedModel fit_in_stages(const TrainingData& data, Hypothesis hypothesis, Rng& rng) {
  if (data.values.size() <= kRoughFitResults) return fit_model(data, {hypothesis}, {}, rng);
  TrainingData part = data;
  part.modelled = part.fitted = rng.subset(data.values.size(), kRoughFitResults);
  hypothesis.start = fit_model(part, {hypothesis}, {}, rng).hyperparameters;
  hypothesis.evaluations = kFinalFitEvaluations;
  std::vector<Hypothesis> hypotheses = {hypothesis};
  if (double& log_noise = hypothesis.start[hypothesis.start.size() - 1];
      log_noise < std::log(kSparseNoiseRatio)) {
    log_noise = std::log(kStartingNoiseRatio);
    hypotheses.push_back(hypothesis);
  }
  return fit_model(data, hypotheses, {}, rng);
}

}  // namespace

Measurements Measurements::subset(const Indices& positions) const {
  return {columns(points, positions), entries(values, positions),
          known_variances.size() > 0 ? entries(known_variances, positions) : Vector()};
}

Posterior fit_noise_model(const Space& space, const Measurements& results, Rng& rng) {
  const Indices all = first_indices(results.values.size());
  TrainingData data{results.points, results.values, all, all};
  Hypothesis hypothesis{
      default_kernel_family(space, results.points), kRoughFitEvaluations, {}, kMeasurementNoise};
  hypothesis.start =
      end_to_end(hypothesis.family->prior().mean, Vector::Constant(1, std::log(kStartingNoiseRatio)));
  if (results.known_variances.size() == 0) return fit_in_stages(data, hypothesis, rng).posterior;

  double signal = (data.values.array() - data.values.mean()).square().mean();
  for (int pass = 1;; ++pass) {
    data.extra_noise = results.known_variances / signal;
    FittedModel model = fit_in_stages(data, hypothesis, rng);
    if (pass == kKnownNoisePasses) return std::move(model.posterior);
    signal = model.posterior.level().variance;
  }
}

}  // namespace sober
