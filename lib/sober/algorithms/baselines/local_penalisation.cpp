#include "sober/algorithms/baselines/local_penalisation.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "sober/algorithms/baselines/search.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"

namespace sober::baselines {
namespace {

// The slope is sought evenly, and at the best results, near which a peak is steepest.
constexpr Index kLipschitzProbes = 500;
constexpr Index kProbesAtBestResults = 100;
// GPyOpt's rule for a flat mean, whose balls would cover everything.
constexpr double kFlatSlope = 1e-7;
constexpr double kSlopeIfFlat = 10;
// In unit coordinates: short against any length scale, and long against rounding.
constexpr double kNudge = 1e-4;

double nudged_value(const Variable& variable, double value) {
  for (const double steps : {1, -1}) {
    if (const auto next = variable.neighbour(value, steps)) return *next;
  }
  const double unit = variable.to_unit(value);
  return variable.from_unit(unit + (unit < 0.5 ? kNudge : -kNudge));
}

double lipschitz_for_round(const Round& round, Rng& rng) {
  const Posterior& model = round.posterior();
  const Matrix best = columns(model.points(), largest(model.values(), kProbesAtBestResults));
  const Matrix probes = side_by_side(round.space().sample_evenly(kLipschitzProbes - best.cols(), rng), best);
  const double slope = lipschitz_constant(round.space(), model, probes);
  return slope < kFlatSlope ? kSlopeIfFlat : slope;
}

}  // namespace

double lipschitz_constant(const Space& space, const Surrogate& model, const MatrixView& probes) {
  const Encoding encoding = encode(space);
  const Matrix features = encoding.features(probes);
  const Vector means = model.mean(probes);
  Vector squares = Vector::Zero(probes.cols());
  for (Index i = 0; i < space.dimension(); ++i) {
    if (space.variable(i).is_fixed()) continue;
    Matrix moved = probes;
    for (Index j = 0; j < moved.cols(); ++j) moved(i, j) = nudged_value(space.variable(i), moved(i, j));
    const Vector rises = model.mean(moved) - means;
    const Vector steps = column_squared_norms(encoding.features(moved) - features);
    for (Index j = 0; j < moved.cols(); ++j) squares[j] += steps[j] > 0 ? rises[j] * rises[j] / steps[j] : 0;
  }
  return std::sqrt(squares.maxCoeff());
}

void Penaliser::add_log_to(Vector& logs, const MatrixView& features) const {
  // Beyond so many deviations the penalty is under 1e-11.
  constexpr double kCertain = 7;
  for (Index j = 0; j < logs.size(); ++j) {
    const double z = ((features.col(j) - centre).norm() - radius) / radius_sd;
    if (z < kCertain) logs[j] += log_normal_cdf(z);
  }
}

BaselineOptions LocalPenalisation::defaults() {
  BaselineOptions options = BaselineOptions::sequential();
  options.model.warp = Warp::none;
  return options;
}

void LocalPenalisation::choose(Round& round, Rng& rng) const {
  const Posterior& model = round.posterior();
  const double eta = round.model().eta;
  const double slope = lipschitz_for_round(round, rng);
  const Encoding encoding = encode(round.space());
  const auto penaliser_at = [&](const Matrix& features, const Prediction& prediction, Index j) {
    return Penaliser{features.col(j), std::abs(eta - prediction.mean[j]) / slope,
                     std::sqrt(prediction.variance[j]) / slope};
  };
  round.fill([&](Index count) {
    const Matrix centres = encoding.features(round.chosen());
    const Prediction at_centres = model.predict(round.chosen());
    std::vector<Penaliser> earlier;
    for (Index j = 0; j < centres.cols(); ++j) earlier.push_back(penaliser_at(centres, at_centres, j));
    const auto penalised = [&](const Matrix& features, const Prediction& prediction) {
      Vector logs = log_improvements(prediction.mean, prediction.variance, eta);
      for (const Penaliser& penaliser : earlier) penaliser.add_log_to(logs, features);
      return logs;
    };
    const auto merit = [&](const Matrix& points) {
      return penalised(encoding.features(points), model.predict(points));
    };
    const Matrix points = search_candidates(round, count, merit, rng);
    const Matrix features = encoding.features(points);
    const Prediction prediction = model.predict(points);
    Vector logs = penalised(features, prediction);
    const auto penalise = [&](Index pick) {
      penaliser_at(features, prediction, pick).add_log_to(logs, features);
    };
    return columns(points, pick_in_turn(
                               points.cols(), count, [&] { return logs; }, penalise));
  });
}

}  // namespace sober::baselines
