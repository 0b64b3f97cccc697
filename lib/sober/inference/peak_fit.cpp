// fit_peak: which results a peak's model gets, and which form it takes.

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "sober/core/parallel.hpp"
#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/inference/peak_model.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

constexpr PeakForm kSlopeForm = {simd::Radial::matern52, 0.5, 1e-4, 0.7, true};
// It tolerates kinks and cliffs.
constexpr PeakForm kRoughForm = {simd::Radial::matern52, 2, 1e-5, 0.5};
// Both are far more exact where the log-likelihood is smooth, in a whitened frame or along the variables.
constexpr PeakForm kSmoothForm = {simd::Radial::rbf, 1e6, 1e-11, 1.2, true};
constexpr PeakForm kAlignedForm = {simd::Radial::rbf, 1e6, 1e-11, 1.2, true, true};
// Between those, for a peak with very steep walls.
constexpr PeakForm kWalledForm = {simd::Radial::matern52, 2, 1e-8, 1.2, true, true};
constexpr PeakForm kPolynomialForm = {simd::Radial::matern52, 1e6, 1e-5, 0.5, false, true, 0, true};

constexpr Index kMostSlopePoints = 400;
constexpr Index kMostResultsForTerms = 800;
// A quadratic that leaves less of the variance than this is the likelihood.
constexpr double kGaussianMisfit = 1e-12;
// Logarithmic axes are tried if a quadratic leaves less in them, by this factor.
constexpr double kMisfitOfHeavyTails = 0.7;
// With an error below these, no other form is tried. Trying is costly only with many results.
constexpr double kGoodError = 0.02;
constexpr double kGoodErrorOfMany = 0.15;
constexpr Index kManyResults = 300;
// For the best form. Each variable has a length scale to find, but the cost grows as the cube.
constexpr Index kTuningPointsAVariable = 35;
constexpr Index kLeastTuningPoints = 250;
constexpr Index kMostTuningPoints = 400;
constexpr Index kTuningEvaluations = 8;
// An error beyond this says no more than that the model is wrong there.
constexpr double kLargestCountedError = 5;
// Checks are weighted by the mass that they stand for, to this power, so that more of them count.
constexpr double kPowerOfChecks = 0.7;
// In the bias, so that one result cannot rule it: ln of its mass, and of the factor by which that is
// overstated.
constexpr double kLargestLogMass = 3;
constexpr double kLargestOverstatement = 0.5;
// Beside one of full mass. Deep results mark where the posterior ends.
constexpr double kWeightOfDeepResult = 0.05;
constexpr Index kChecksOfDeviation = 200;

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
  // A polynomial starts with some 3d² terms, and needs more results than that.
  const Index for_terms = std::min(kMostResultsForTerms, 6 * peak.frame.size() * peak.frame.size() + 60);
  count = peak.resolved ? std::max(count, for_terms) : std::min(count, std::max(least, kMostSlopePoints));
  Indices data = smallest(distances, count);
  std::erase_if(data, [&](Index j) { return distances[j] == kInfinity; });
  std::ranges::sort(data);
  return data;
}

// In the logarithmic axes in which the peak is nearest to a quadratic, if that is clearly nearer than in
// linear ones.
std::optional<PeakForm> heavy_tailed_form(const Survey& survey, const Peak& peak, const Indices& data,
                                          double linear_misfit) {
  std::optional<PeakForm> best;
  double least = kMisfitOfHeavyTails * linear_misfit;
  for (const bool aligned : {false, true}) {
    for (const double knee : {1.0, 0.3, 0.1, 0.03, 0.01}) {
      PeakForm form = kSmoothForm;
      form.kernel = simd::Radial::matern52;
      form.aligned = aligned;
      form.knee = knee;
      const double misfit = PeakModel::trend_misfit(survey, peak, data, form);
      if (misfit < least) best = form;
      least = std::min(least, misfit);
    }
  }
  return best;
}

std::vector<PeakForm> further_forms(const Survey& survey, const Peak& peak, const Indices& data,
                                    double misfit) {
  std::vector<PeakForm> forms = {kSmoothForm, kAlignedForm, kRoughForm, kWalledForm};
  if (const auto heavy = heavy_tailed_form(survey, peak, data, misfit)) {
    forms.push_back(*heavy);
    forms.push_back(kPolynomialForm);
    forms.back().aligned = heavy->aligned;
    forms.back().knee = heavy->knee;
  }
  return forms;
}

// At most `count`, in their order, and more likely the more mass they stand for.
Indices weighty_results(const Survey& survey, const Peak& peak, const Indices& data, Index count, Rng& rng) {
  if (std::ssize(data) <= count) return data;
  // Noise would make this a choice of the lucky.
  if (survey.noise.is_noticeable()) return some_results(data, count, rng);
  const Vector masses =
      peak.coverage.value().log_masses(columns(survey.units, data), entries(survey.heights, data));
  const Vector weights =
      (kPowerOfChecks * masses.cwiseMin(kLargestLogMass)).array().exp() + kWeightOfDeepResult;
  Indices chosen = indices_at(data, draw_distinct(weights, count, rng));
  std::ranges::sort(chosen);
  return chosen;
}

/// Results that a model has not seen.
struct Checks {
  Checks(const Survey& survey, const Peak& peak, const Indices& unseen)
      : coverage(peak.coverage.value()),
        points(columns(survey.points, unseen)),
        units(columns(survey.units, unseen)),
        values(entries(survey.log_likelihoods, unseen)),
        heights(entries(survey.heights, unseen)) {}

  // Results are drawn from a wider law than the posterior, so this weights them back toward it.
  [[nodiscard]] Vector weights_at(const Vector& supposed_heights) const {
    return normalise(-kPowerOfChecks * coverage.shortfalls(units, supposed_heights));
  }

  const Coverage& coverage;
  Matrix points;
  Matrix units;
  Vector values;
  Vector heights;
};

struct ModelTrial {
  ModelTrial(PeakModel tried, const Checks& checks)
      : model(std::move(tried)),
        errors(model.log_likelihood(checks.points) - checks.values),
        squares(errors.cwiseAbs().cwiseMin(kLargestCountedError).cwiseAbs2()) {
    // A place counts if either the model or the result puts mass there.
    const Vector believed = (checks.heights + errors).cwiseMin(checks.coverage.full_heights(checks.units));
    losses = checks.weights_at(checks.heights.cwiseMax(believed)).cwiseProduct(squares);
  }

  PeakModel model;
  /// One for each check.
  Vector errors;
  Vector squares;
  Vector losses;
};

// The cheapest likely form first, and others only if that is not good enough.
ModelTrial best_trial(const Survey& survey, const Peak& peak, const Indices& data, const Checks& checks,
                      Rng& rng) {
  const Rng shared = rng.split();
  const auto try_form = [&](const PeakForm& form) {
    Rng stream = shared;
    return ModelTrial(PeakModel(survey, peak, data, form, stream), checks);
  };
  const double good_loss =
      squared(std::ssize(data) > kManyResults ? kGoodErrorOfMany : kGoodError) + survey.noise.variance;
  const double misfit = PeakModel::trend_misfit(survey, peak, data, kSmoothForm);
  ModelTrial first =
      try_form(misfit < kGaussianMisfit || peak.frame.size() == 0 ? kSmoothForm : kPolynomialForm);
  if (first.losses.sum() < good_loss) return first;

  const std::vector<PeakForm> forms = further_forms(survey, peak, data, misfit);
  std::vector<std::optional<ModelTrial>> trials(forms.size());
  parallel_for(std::ssize(forms), [&](Index k) { trials[k] = try_form(forms[k]); });
  ModelTrial best =
      std::ranges::min_element(trials, {}, [](const auto& trial) { return trial->losses.sum(); })->value();
  if (first.losses.sum() <= best.losses.sum()) return first;
  if (best.losses.sum() < good_loss) return best;

  const PeakEffort effort = {
      std::clamp(kTuningPointsAVariable * survey.freedom(), kLeastTuningPoints, kMostTuningPoints),
      kTuningEvaluations};
  const ModelTrial tuned(best.model.retuned(survey, peak, data, effort, rng), checks);
  return tuned.losses.sum() < best.losses.sum() ? tuned : best;
}

double bias_of(const ModelTrial& trial, const Checks& checks) {
  const Vector masses = checks.coverage.log_masses(checks.units, checks.heights).cwiseMin(kLargestLogMass);
  return log_sum_exp(masses + trial.errors.cwiseMin(kLargestOverstatement)) - log_sum_exp(masses);
}

}  // namespace

CheckedModel fit_peak(const Survey& survey, const std::vector<Peak>& peaks, Index position, Index most_points,
                      Rng& rng) {
  const Peak& peak = peaks[position];
  const Indices data = results_near_peak(survey, peaks, position);
  const double ceiling = entries(survey.log_likelihoods, data).maxCoeff();
  if (!peak.coverage || data.size() < 5)
    return {PeakModel(survey, peak, data, kSlopeForm, rng), {}, 0, 1, ceiling};

  Indices kept = weighty_results(survey, peak, {data.begin(), data.end() - std::ssize(data) / 5},
                                 3 * most_points / 4, rng);
  Indices unseen;
  std::ranges::set_difference(data, kept, std::back_inserter(unseen));
  const Checks checks(survey, peak, unseen);
  const ModelTrial best = best_trial(survey, peak, kept, checks, rng);
  const Vector weights = checks.weights_at(checks.heights);
  const double loss = weights.dot(best.squares);
  const double noise = std::min(loss, survey.noise.plausible_variance());

  // Under noise, the worst predicted are only the unluckiest.
  const Index room = std::min(most_points - std::ssize(kept), std::ssize(unseen));
  for (const Index k : noise > 0.5 * loss ? rng.subset(std::ssize(unseen), room) : largest(best.losses, room))
    kept.push_back(unseen[k]);
  CheckedModel checked{best.model.refitted(survey, kept), best.model, std::sqrt(loss - noise),
                       effective_size(weights), ceiling};
  checked.noise = std::sqrt(noise);
  if (!survey.noise.is_noticeable()) checked.bias = bias_of(best, checks);
  const Vector variances =
      best.model.predict(columns(checks.points, resample(weights, kChecksOfDeviation, rng))).variance;
  checked.overconfidence =
      std::sqrt(std::max(1.0, (loss - noise) / variances.cwiseMin(squared(kLargestCountedError)).mean()));
  checked.typical_deviation = checked.overconfidence * std::sqrt(quantile(variances, 0.5));
  return checked;
}

}  // namespace sober
