#include "sober/model/suspects.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {
namespace {

// Slips are rare. More misfits than this are the model's fault.
constexpr Index kResultsASuspect = 12;
constexpr Index kMostSuspects = 5;
// In predicted deviations. A slip widens the model that includes it, so little is asked before it is left
// out, and much after.
constexpr double kLeastMisfitWhileIn = 3;
constexpr double kLeastMisfitOnceOut = 6;
constexpr double kLeastMisfitInLogs = 4;
// It must also stand this far clear of the ordinary results, which a rugged function makes misfit too.
constexpr double kClearance = 2;
// Of the values' deviation. A smaller error does no harm, however exact the others are.
constexpr double kHarmlessError = 0.1;
// The others must leave no more of their variance unexplained, or they have no right to an opinion. A lone
// hit among blanks is a find.
constexpr double kMostUnexplainedShare = 0.6;
// As PointMetric measures: a small part of the distance between two draws from the prior.
constexpr double kCloseDistance = 0.06;
// The log scale turns linear at this quantile, as in the log warp.
constexpr double kLogOffsetQuantile = 0.25;

double variance_of(const Vector& values) {
  return (values.array() - values.mean()).square().mean();
}

Indices without(Indices positions, const Indices& dropped) {
  std::erase_if(positions,
                [&](Index position) { return std::ranges::find(dropped, position) != dropped.end(); });
  return positions;
}

class SuspectSearch {
 public:
  SuspectSearch(const Space& space, const Measurements& results, const Indices& modelled, Rng& rng)
      : space_(space), results_(results), modelled_(modelled), rng_(rng) {}

  // The worst misfit is left out, then the next, as one slip hides another. Those that do not then stand
  // clear go back.
  Screening run() {
    const Index most = std::clamp<Index>(results_.values.size() / kResultsASuspect, 1, kMostSuspects);
    Screening plain = screened({});
    Screening current = plain;
    while (std::ssize(current.suspects) < most) {
      const std::optional<Index> next = worst_misfit(current, most);
      if (!next) break;
      current.suspects.push_back(*next);
      current = screened(current.suspects);
    }
    while (!current.suspects.empty()) {
      Indices clear = current.suspects;
      std::erase_if(clear, [&](Index result) { return !stands_clear(current, result); });
      if (clear.size() == current.suspects.size()) return current;
      if (clear.empty()) break;
      current = screened(clear);
    }
    return plain;
  }

 private:
  Screening screened(const Indices& suspects) {
    const Indices trusted = without(modelled_, suspects);
    Posterior model = fit_noise_model(space_, results_.subset(trusted), rng_);
    Prediction expected{Vector(results_.values.size()), Vector(results_.values.size())};
    const auto place = [&](const Indices& positions, const Prediction& prediction) {
      for (Index k = 0; k < std::ssize(positions); ++k) {
        expected.mean[positions[k]] = prediction.mean[k];
        expected.variance[positions[k]] = prediction.variance[k];
      }
    };
    place(trusted, model.left_out());
    const Indices unseen = without(first_indices(results_.values.size()), trusted);
    Prediction prediction = model.predict(columns(results_.points, unseen));
    prediction.variance.array() += model.noise_variance();
    if (results_.known_variances.size() > 0) prediction.variance += entries(results_.known_variances, unseen);
    place(unseen, prediction);
    return {std::move(model), suspects, std::move(expected)};
  }

  // In predicted deviations.
  [[nodiscard]] Vector misfits(const Screening& screening) const {
    const double floor = kHarmlessError * kHarmlessError * variance_of(screening.model.values());
    return (results_.values - screening.expected.mean).array().abs() /
           (screening.expected.variance.array() + floor).sqrt();
  }

  [[nodiscard]] Vector trusted_misfits(const Screening& screening) const {
    Vector sizes = misfits(screening);
    for (const Index suspect : screening.suspects) sizes[suspect] = 0;
    return sizes;
  }

  [[nodiscard]] bool is_borne_out(const Screening& screening, Index result) const {
    const double value = results_.values[result];
    const double error = std::abs(value - screening.expected.mean[result]);
    return std::ranges::any_of(
        close_neighbours(space_, results_.points, results_.points.col(result), result),
        [&](Index other) { return std::abs(results_.values[other] - value) < error / 2; });
  }

  [[nodiscard]] std::optional<Index> worst_misfit(const Screening& screening, Index most) const {
    const Vector sizes = trusted_misfits(screening);
    if (!sizes.allFinite()) return std::nullopt;
    // So many may be slips, and each drags its nearest neighbour's prediction along.
    const Indices worst = largest(sizes, most + 2);
    for (const Index result : worst) {
      if (sizes[result] < std::max(kLeastMisfitWhileIn, kClearance * sizes[worst.back()])) break;
      if (!is_borne_out(screening, result)) return result;
    }
    return std::nullopt;
  }

  bool stands_clear(const Screening& screening, Index result) {
    const Posterior& model = screening.model;
    const double unexplained =
        (model.values() - model.left_out().mean).squaredNorm() / static_cast<double>(model.values().size());
    if (!(unexplained < kMostUnexplainedShare * variance_of(model.values()))) return false;
    const double bar = std::max(kLeastMisfitOnceOut, kClearance * trusted_misfits(screening).maxCoeff());
    return misfits(screening)[result] > bar && !is_borne_out(screening, result) &&
           !fits_in_logs(screening, result);
  }

  // The logs are of the distance from the far end of the others, so that its own end is squeezed.
  bool fits_in_logs(const Screening& screening, Index result) {
    const double sign = results_.values[result] > screening.expected.mean[result] ? 1 : -1;
    Measurements logs{screening.model.points(), sign * screening.model.values()};
    const double end = logs.values.minCoeff();
    const double offset = quantile(logs.values, kLogOffsetQuantile) - end;
    const double own = sign * results_.values[result] - end + offset;
    // Only a result beyond all the others can be the top of a peak that they missed.
    if (!(offset > 0) || own < logs.values.maxCoeff() - end + offset) return false;
    logs.values = (logs.values.array() - end + offset).log();
    const Posterior model = fit_noise_model(space_, logs, rng_);
    const Prediction at = model.predict(results_.points.col(result));
    return std::log(own) - at.mean[0] <
           kLeastMisfitInLogs * std::sqrt(at.variance[0] + model.noise_variance());
  }

  const Space& space_;
  const Measurements& results_;
  const Indices& modelled_;
  Rng& rng_;
};

}  // namespace

Indices close_neighbours(const Space& space, const Matrix& points, const VectorView& point, Index own) {
  Indices close = first_indices(points.cols());
  if (!space.has_geometry()) {
    std::erase_if(close, [&](Index j) { return j == own || points.col(j) != point; });
    return close;
  }
  const Space wide = spanning_space(space, points);
  const PointMetric metric(wide, points);
  const PointMetric centre(wide, point);
  const Vector distances = metric.distances_to(centre, 0);
  std::erase_if(close, [&](Index j) {
    return j == own || distances[j] > kCloseDistance || metric.changes(j, centre, 0) > 0;
  });
  return close;
}

Screening screen_results(const Space& space, const Measurements& results, const Indices& modelled, Rng& rng) {
  return SuspectSearch(space, results, modelled, rng).run();
}

}  // namespace sober
