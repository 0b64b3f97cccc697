#include "sober/model/fitted_model.hpp"

#include <fmt/format.h>

#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/memory_bounds.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// A failure ranks with the worst tenth. Lower, it would be a cliff that rules the length scales.
constexpr double kQuantileOfFailure = 0.1;

// Of each side. The model's best is nearly always among them, and finding a legal point near one can be
// costly.
constexpr Index kMostBarPoints = 100;

// Twice what `model_points` may be set to. An exact GP of so many takes 26 GB.
constexpr Index kMostModelledResults = 40'000;

// At its peak, an exact GP holds two square matrices of doubles, and a rough one a triangle of floats.
void refuse_oversized_model(Index size, Precision precision) {
  const double bytes = (precision == Precision::exact ? 16.0 : 2.0) * static_cast<double>(size * size);
  const auto usable = static_cast<double>(most_usable_bytes());
  if (size <= kMostModelledResults && bytes <= usable) return;
  const std::string cause =
      size > kMostModelledResults
          ? fmt::format("is over the limit of {}", kMostModelledResults)
          : fmt::format("needs {:.1f} GB, and there are {:.1f}", bytes / 1e9, usable / 1e9);
  throw InputError(
      fmt::format("a model of {} results {}. Set the algorithm's model_points, as in --set "
                  "algorithms.0.model_points=2000",
                  size, cause));
}

Vector extra_noise_of(const TrainingData& data, const Indices& positions) {
  return data.extra_noise.size() > 0 ? entries(data.extra_noise, positions) : Vector();
}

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

Matrix bar_points(const Space& space, const TrainingData& data) {
  const Sides sides = sides_of(space, data.points);
  if (sides.outside.empty()) return {};
  const auto best_of = [&](const Indices& side) {
    return columns(columns(data.points, side), largest(entries(data.values, side), kMostBarPoints));
  };
  return side_by_side(best_of(sides.inside), legal_stand_ins(space, best_of(sides.outside)));
}

Matrix FittedModel::best_legal(Index count) const {
  // One that was put together by hand has only its posterior.
  if (legal_points.cols() == 0) return columns(posterior.points(), largest(posterior.fitted(), count));
  return columns(legal_points, largest(legal_means, count));
}

const Surrogate& FittedModel::surrogate() const {
  return ensemble != nullptr ? static_cast<const Surrogate&>(*ensemble) : posterior;
}

FittedModel fit_model(const TrainingData& data, const std::vector<Hypothesis>& hypotheses,
                      const Conditioning& conditioning, Rng& rng) {
  refuse_oversized_model(std::ssize(data.modelled), conditioning.precision);
  const Matrix fit_points = columns(data.points, data.fitted);
  std::vector<Minimum> fits(hypotheses.size());
  parallel_for(std::ssize(hypotheses), [&](Index k) {
    const Hypothesis& hypothesis = hypotheses[k];
    const HyperparameterLoss loss(*hypothesis.family, fit_points,
                                  entries(values_under(hypothesis, data), data.fitted), hypothesis.noise,
                                  extra_noise_of(data, data.fitted));
    fits[k] = minimize_loss(loss, hypothesis.start, hypothesis.evaluations);
    fits[k].value += hypothesis.handicap;
  });
  const auto winner = std::ranges::min_element(fits, {}, &Minimum::value) - fits.begin();
  const Hypothesis* kept = &hypotheses.at(winner);
  Minimum& best = fits[winner];

  Matrix points = columns(data.points, data.modelled);
  Vector values = entries(values_under(*kept, data), data.modelled);
  auto ensemble = distil_ensemble({*kept->family, points, values, fitted_among_modelled(data), best.x,
                                   kept->noise, conditioning.legal_points},
                                  conditioning.pending, conditioning.ensemble, rng);
  Posterior posterior = make_posterior(*kept->family, best.x, std::move(points), std::move(values),
                                       conditioning.precision, extra_noise_of(data, data.modelled));
  const bool all_legal = conditioning.legal_points.cols() == 0;
  Matrix legal = all_legal ? posterior.points() : conditioning.legal_points;
  Vector means = all_legal ? posterior.fitted() : posterior.mean(legal);
  const double eta = means.maxCoeff();
  if (conditioning.pending.cols() > 0) posterior = posterior.given_pending(conditioning.pending);
  return {std::move(posterior), std::move(best.x), eta,   std::move(ensemble),
          std::move(legal),     std::move(means),  winner};
}

}  // namespace sober
