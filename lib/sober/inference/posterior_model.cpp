#include "sober/inference/posterior_model.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"

namespace sober {
namespace {

// In core depths: how far a model may rise above its best result, in the integral and in the choice of a
// batch.
constexpr double kBelievedRise = 0.3;
constexpr double kHopedRise = 1;
// In ln: how far it may exceed the full height of the results' coverage, in the same two.
constexpr double kBelievedExcess = 2;
constexpr double kHopedExcess = 5;
// Beyond that excess, a value with over this many typical deviations is taken for an artefact, and falls so
// far.
constexpr double kWildDeviations = 2;
constexpr double kFallOfArtefact = 6;
// Of the deviation by which a batch is weighted. Below the first it is rounding, and above the second it says
// no more.
constexpr double kLeastUncertainty = 1e-3;
constexpr double kMostUncertainty = 1.5;
// An exact model may hold so many radii out, where it predicts a result to within this.
constexpr double kRadiiOfOutposts = 2;
constexpr double kOutpostTolerance = 0.1;
// In quorums. Leads that have had so many results are a rugged floor, on which new ones never cease.
constexpr Index kQuorumsForLeads = 15;

Matrix impossible_points(const Matrix& points, const Vector& log_likelihoods) {
  Indices impossible = first_indices(points.cols());
  std::erase_if(impossible, [&](Index j) { return log_likelihoods[j] > -kInfinity; });
  return columns(points, impossible);
}

}  // namespace

PosteriorModel::PosteriorModel(const Space& space, const Matrix& points, const Vector& log_likelihoods,
                               const PosteriorModelOptions& options, Rng& rng)
    : survey_(space, points, log_likelihoods),
      peaks_(find_peaks(survey_, std::max<Index>(options.rivals, 1))),
      possible_(space, survey_.points, impossible_points(points, log_likelihoods), rng.split()),
      known_(space.dimension()) {
  const Rng streams = rng.split();
  const auto fit_from = [&](Index first) {
    fits_.resize(peaks_.size());
    parallel_for(std::ssize(peaks_) - first, [&](Index k) {
      Rng stream = streams.derive("peak", first + k);
      fits_[first + k] = fit_peak(survey_, peaks_, first + k, options.model_points, stream);
    });
  };
  std::vector<Peak> rivals = peaks_;
  std::erase_if(peaks_, [](const Peak& peak) { return !peak.counts; });
  fit_from(0);
  absorb_outposts();
  const Indices leads = unexplained_results();
  if (!leads.empty()) rivals = find_peaks(survey_, std::max<Index>(options.rivals, 1), leads);
  std::erase_if(rivals, [](const Peak& peak) { return peak.counts; });
  has_rivals_ = !rivals.empty();
  has_leads_ = has_rivals_ && !leads.empty() && std::ssize(leads) < kQuorumsForLeads * survey_.quorum();
  if (options.rivals > 0) {
    peaks_.insert(peaks_.end(), rivals.begin(), rivals.end());
    fit_from(std::ssize(fits_));
  }
  for (Index j = 0; std::isfinite(space.size()) && j < points.cols(); ++j) {
    if (known_.insert(points.col(j)).second) known_values_.push_back(log_likelihoods[j]);
  }
}

// An exact model may reach along a ridge to results that the peak's growth did not. They are no new peak.
void PosteriorModel::absorb_outposts() {
  Peak& first = peaks_[0];
  if (!first.resolved || !is_exact(0)) return;
  for (Index k = std::ssize(peaks_) - 1; k > 0; --k) {
    const Index leader = peaks_[k].leader;
    if (peaks_[k].resolved ||
        first.distances(survey_.units.col(leader))[0] > kRadiiOfOutposts * first.radius ||
        std::abs(model(0).log_likelihood(survey_.points.col(leader))[0] - survey_.log_likelihoods[leader]) >
            kOutpostTolerance)
      continue;
    first.members.insert(std::ranges::upper_bound(first.members, leader), leader);
    peaks_.erase(peaks_.begin() + k);
    fits_.erase(fits_.begin() + k);
  }
}

Indices PosteriorModel::unexplained_results() const {
  Indices found = first_indices(survey_.heights.size());
  // Near a known peak, a surprise is noise or the model's own error.
  for (const Peak& peak : peaks_) {
    const Vector distances = peak.distances(survey_.units);
    std::erase_if(found, [&](Index j) { return distances[j] <= peak.radius; });
  }
  for (Index k = 0; k < std::ssize(peaks_) && !found.empty(); ++k) {
    if (!is_accurate(k)) return {};
    const Prediction prediction = predict(k, columns(survey_.points, found));
    Indices left;
    for (Index j = 0; j < std::ssize(found); ++j) {
      // A model's errors grow with its depth, and its deviations are too small far from its results.
      const double slack = 3 + 0.02 * (fits_[k]->ceiling - prediction.mean[j]) +
                           5 * std::sqrt(prediction.variance[j] + survey_.noise.variance);
      if (survey_.log_likelihoods[found[j]] > prediction.mean[j] + slack) left.push_back(found[j]);
    }
    found = std::move(left);
  }
  return found;
}

Vector PosteriorModel::log_reach(Index peak, const Matrix& points) const {
  const Matrix units = ordered_units(survey_.space, points);
  const Indices owners = peak_owners(peaks_, units);
  const Peak& own = peaks_[peak];
  // A resolved peak's model is held by its coverage, and so needs only a loose bound here.
  const double width = own.resolved ? own.radius : 0.5;
  Vector logs = own.distances(units);
  for (Index j = 0; j < logs.size(); ++j)
    logs[j] = own.counts && owners[j] != peak ? -kInfinity
                                              : -0.5 * squared(std::max(0.0, logs[j] - own.radius) / width);
  return logs;
}

double PosteriorModel::ceiling(Index peak, Purpose purpose) const {
  return fits_[peak]->ceiling +
         (purpose == Purpose::batch ? kHopedRise : kBelievedRise) * survey_.core_depth();
}

Prediction PosteriorModel::predict(Index peak, const Matrix& points) const {
  Prediction prediction = model(peak).predict(points);
  prediction.mean = prediction.mean.cwiseMin(ceiling(peak, Purpose::integral));
  prediction.variance *= squared(fits_[peak]->overconfidence);
  return prediction;
}

Vector PosteriorModel::held_near_results(Index peak, const Matrix& points, Purpose purpose) const {
  const CheckedModel& fit = *fits_[peak];
  Vector logs = fit.model.log_likelihood(points).cwiseMin(ceiling(peak, purpose));
  const std::optional<Coverage>& coverage = peaks_[peak].coverage;
  if (!coverage || !fit.earlier || is_exact(peak) || std::isfinite(survey_.space.size())) return logs;
  const Vector excess =
      (logs + survey_.space.log_prior(points) - coverage->full_heights(ordered_units(survey_.space, points)))
          .array() -
      (purpose == Purpose::batch ? kHopedExcess : kBelievedExcess);
  Indices doubted = first_indices(points.cols());
  std::erase_if(doubted, [&](Index j) { return !(excess[j] > 0); });
  if (doubted.empty()) return logs;

  const Matrix sites = columns(points, doubted);
  const Prediction prediction = predict(peak, sites);
  const Vector change =
      fit.earlier->log_likelihood(sites).cwiseMin(ceiling(peak, Purpose::integral)) - prediction.mean;
  const Vector variances = prediction.variance + change.cwiseAbs2() / 4;
  const double wild = kWildDeviations * std::max(1.0, fit.typical_deviation);
  for (Index k = 0; k < variances.size(); ++k) {
    const Index j = doubted[k];
    // Where the model is sure, it may exceed the coverage by as much as some result does.
    logs[j] -= excess[j] -
               std::min(excess[j], coverage->excess()) * std::exp(-variances[k] / squared(kUnsureDeviation));
    if (purpose == Purpose::integral) logs[j] += kFallOfArtefact * std::expm1(-variances[k] / squared(wild));
  }
  return logs;
}

Vector PosteriorModel::log_hopeful_likelihood(Index peak, const Matrix& points) const {
  return held_near_results(peak, points, Purpose::batch) + log_reach(peak, points) +
         0.5 * Vector(possible_.probability(points).array().log());
}

Vector PosteriorModel::uncertainty(Index peak, const Matrix& points) const {
  return predict(peak, points).variance.cwiseSqrt().cwiseMax(kLeastUncertainty).cwiseMin(kMostUncertainty);
}

Vector PosteriorModel::log_peak_likelihood(Index peak, const Matrix& points) const {
  const Vector reach = log_reach(peak, points);
  Vector logs = held_near_results(peak, points, Purpose::integral) + reach +
                Vector(possible_.probability(points).array().log());
  if (known_.size() == 0) return logs;
  PointSet known = known_;
  for (Index j = 0; j < logs.size(); ++j) {
    if (reach[j] > -kInfinity && known.contains(points.col(j)))
      logs[j] = known_values_[known.insert(points.col(j)).first];
  }
  return logs;
}

Vector PosteriorModel::log_likelihood(const Matrix& points) const {
  Vector logs = Vector::Constant(points.cols(), -kInfinity);
  const Indices owners = peak_owners(peaks_, ordered_units(survey_.space, points));
  for (Index k = 0; k < std::ssize(peaks_); ++k) {
    if (std::ranges::find(owners, k) != owners.end()) logs = logs.cwiseMax(log_peak_likelihood(k, points));
  }
  return logs;
}

Vector PosteriorModel::log_search_factor(Index peak, double temperature, const Matrix& points) const {
  const Vector priors = survey_.space.log_prior(points);
  const Vector heights = model(peak).log_likelihood(points) + priors;
  // A promise of far more than the results span would draw the whole batch to one spot.
  const double rise = 4 * std::max(peaks_[peak].spread, survey_.core_depth());
  const double top = survey_.heights[peaks_[peak].leader];
  Vector logs = log_reach(peak, points) + 0.5 * Vector(possible_.probability(points).array().log());
  // On a slope the model is trusted less with every step from the leader.
  if (!peaks_[peak].resolved)
    logs -= 0.15 * peaks_[peak].distances(ordered_units(survey_.space, points)).cwiseAbs2();
  for (Index j = 0; j < logs.size(); ++j) {
    const double gain = heights[j] - top;
    logs[j] += priors[j] == -kInfinity
                   ? -kInfinity
                   : (gain > 0 ? rise * std::tanh(gain / rise) : gain) / temperature - priors[j];
  }
  return logs;
}

}  // namespace sober
