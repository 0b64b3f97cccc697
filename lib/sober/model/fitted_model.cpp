#include "sober/model/fitted_model.hpp"

#include <utility>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

// A failure ranks with the worst tenth. Lower, it would be a cliff that rules the length scales.
constexpr double kQuantileOfFailure = 0.1;

const Vector& values_under(const Hypothesis& hypothesis, const TrainingData& data) {
  return hypothesis.values.size() > 0 ? hypothesis.values : data.values;
}

// Where the fitted results lie among the modelled ones.
Indices fitted_among_modelled(const TrainingData& data) {
  Indices places(data.values.size(), -1);
  for (Index k = 0; k < std::ssize(data.modelled); ++k) places[data.modelled[k]] = k;
  Indices fitted;
  for (const Index result : data.fitted) {
    if (places[result] >= 0) fitted.push_back(places[result]);
  }
  return fitted;
}

}  // namespace

void TrainingData::add_failures(const Matrix& failed) {
  points = side_by_side(points, failed);
  values = end_to_end(values, Vector::Constant(failed.cols(), quantile(values, kQuantileOfFailure)));
}

void TrainingData::choose(const Subsample& to_model, const Subsample& to_fit, Rng& rng) {
  modelled = to_model.of_values(values, rng);
  fitted = to_fit.of_values(entries(values, modelled), rng);
  for (Index& position : fitted) position = modelled[position];
}

const Surrogate& FittedModel::surrogate() const {
  return ensemble != nullptr ? static_cast<const Surrogate&>(*ensemble) : posterior;
}

FittedModel fit_model(const TrainingData& data, const std::vector<Hypothesis>& hypotheses,
                      const Conditioning& conditioning, Rng& rng) {
  const Matrix fit_points = columns(data.points, data.fitted);
  const Hypothesis* kept = &hypotheses.at(0);
  Minimum best;
  for (const Hypothesis& hypothesis : hypotheses) {
    const HyperparameterLoss loss(*hypothesis.family, fit_points,
                                  entries(values_under(hypothesis, data), data.fitted), hypothesis.noise);
    Minimum fit = minimize_loss(loss, hypothesis.start, hypothesis.evaluations);
    fit.value += hypothesis.handicap;
    if (&hypothesis == kept || fit.value < best.value) {
      kept = &hypothesis;
      best = std::move(fit);
    }
  }

  Matrix points = columns(data.points, data.modelled);
  Vector values = entries(values_under(*kept, data), data.modelled);
  auto ensemble =
      distil_ensemble({*kept->family, points, values, fitted_among_modelled(data), best.x, kept->noise},
                      conditioning.pending, conditioning.ensemble, rng);
  Posterior posterior =
      make_posterior(*kept->family, best.x, std::move(points), std::move(values), conditioning.precision);
  const double eta = posterior.fitted().maxCoeff();
  if (conditioning.pending.cols() > 0) posterior = posterior.given_pending(conditioning.pending);
  return {std::move(posterior), std::move(best.x), eta, std::move(ensemble)};
}

}  // namespace sober
