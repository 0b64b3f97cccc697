#include "sober/inference/peaks.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/inference/cloud_proposal.hpp"
#include "sober/sampling/weights.hpp"
#include "sober/space/encoding.hpp"

namespace sober {
namespace {

// It bounds the cost of a round.
constexpr Index kMostLeaderTrials = 3000;
// How far a peak reaches beyond its furthest member.
constexpr double kPeakMargin = 1.35;
// A slope reaches this much further still, so that a round can climb well beyond its results.
constexpr double kSlopeStride = 1.6;
// ln of the share of the evidence below which a resolved peak is ignored.
constexpr double kNegligibleLogShare = -9;

// Members that span less of the core depth than this have not shown where the peak ends, so it reaches
// further.
constexpr double kSpanOfWholePeak = 0.85;
constexpr double kPartialPeakStride = 1.3;
// A top has risen if the latest quarter of the results has raised it by so much, and by more than noise
// would.
constexpr double kMarkedRise = 1.5;
// In core depths: a member may fall so far short of a full share of the mass.
constexpr double kLargestShortfall = 0.5;
// Once two peaks count, there are likely to be more.
constexpr Index kRivalsAmongManyPeaks = 2;

class PeakFinder {
 public:
  explicit PeakFinder(const Survey& survey)
      : survey_(survey),
        features_(encode(survey.space).features(survey.points)),
        claimed_(survey.heights.size(), false) {}

  [[nodiscard]] bool is_claimed(Index point) const { return claimed_[point]; }

  [[nodiscard]] bool leads_its_neighbours(Index point) const {
    const Vector squares = squared_distances_to(point);
    double nearest_better = kInfinity;
    for (Index j = 0; j < squares.size(); ++j) {
      if (is_better(j, point)) nearest_better = std::min(nearest_better, squares[j]);
    }
    return (squares.array() < nearest_better).count() > survey_.freedom() + 4;
  }

  Peak peak_at(Index leader, bool first) {
    Indices open = first_indices(survey_.heights.size());
    std::erase_if(open, [&](Index j) { return claimed_[j] || is_better(j, leader); });
    const Index wanted = first ? std::max<Index>(60, 30 * survey_.freedom()) : 2 * survey_.quorum();
    const Indices nearby = indices_at(open, smallest(entries(squared_distances_to(leader), open), wanted));
    Indices seeds = own_core(nearby, leader);
    // Without continuous variables, a mode may be a single point.
    const bool resolved = std::ssize(seeds) >= survey_.quorum() || std::isfinite(survey_.space.size());
    if (std::ssize(seeds) < survey_.quorum())
      seeds = indices_at(nearby, largest(entries(survey_.heights, nearby), survey_.quorum()));
    seeds.resize(std::min(std::ssize(seeds), survey_.quorum()));

    Peak peak = shaped(leader, seeds);
    if (!resolved) {
      peak.frame = peak.frame.moved_to(survey_.units.col(leader));
      peak.radius *= kSlopeStride;
      return peak;
    }
    grow(peak, open);
    keep_to_mass(peak);
    peak.resolved = true;
    peak.rising = has_risen(peak);
    const Vector distances = peak.distances(survey_.units);
    for (Index j = 0; j < distances.size(); ++j) claimed_[j] = claimed_[j] || distances[j] <= peak.radius;
    return peak;
  }

 private:
  [[nodiscard]] bool is_better(Index a, Index b) const {
    return survey_.heights[a] > survey_.heights[b] || (survey_.heights[a] == survey_.heights[b] && a < b);
  }

  [[nodiscard]] Vector squared_distances_to(Index point) const {
    return (features_.colwise() - features_.col(point)).colwise().squaredNorm();
  }

  [[nodiscard]] Indices in_core(Indices points, Index leader) const {
    const double depth = survey_.core_depth();
    std::erase_if(points, [&](Index j) { return survey_.heights[leader] - survey_.heights[j] > depth; });
    return points;
  }

  // Modes of equal height may lie close together. A result that leads its own neighbours, and lies beyond
  // mostly deep ones, is in another. `nearby` are in order of distance.
  [[nodiscard]] Indices own_core(const Indices& nearby, Index leader) const {
    Indices core = in_core(nearby, leader);
    if (std::ssize(core) < survey_.quorum() || survey_.noise.is_noticeable() ||
        std::isfinite(survey_.space.size()))
      return core;
    const auto last = core.begin() + survey_.quorum();
    const auto other =
        std::find_if(core.begin(), last, [&](Index j) { return j != leader && leads_its_neighbours(j); });
    if (other != last && std::ranges::find(nearby, *other) - nearby.begin() > 2 * (other - core.begin()))
      core.erase(other, core.end());
    return core;
  }

  [[nodiscard]] bool has_risen(const Peak& peak) const {
    double earlier = -kInfinity;
    for (const Index member : peak.members) {
      if (4 * member < 3 * survey_.heights.size()) earlier = std::max(earlier, survey_.heights[member]);
    }
    return survey_.heights[peak.leader] - earlier > kMarkedRise + 2 * std::sqrt(survey_.noise.variance);
  }

  [[nodiscard]] Peak shaped(Index leader, const Indices& members, const Vector& weights = {}) const {
    const Matrix units = columns(survey_.units, members);
    Peak peak{leader, members,
              frame_of_cloud(survey_.space, units,
                             weights.size() > 0 ? weights : normalise(Vector::Zero(units.cols())))};
    peak.radius = kPeakMargin * std::max(1.0, peak.distances(units).maxCoeff());
    peak.spread = survey_.heights[leader] - entries(survey_.heights, members).minCoeff();
    return peak;
  }

  // Takes in the core's results, outward from the members, until there is a gap: those beyond belong to other
  // modes. The more room the peak takes beyond its core, the deeper a result may lie and still stand for
  // mass.
  void grow(Peak& peak, const Indices& open) const {
    const Matrix units = columns(survey_.units, open);
    const Vector depths = survey_.heights[peak.leader] - entries(survey_.heights, open).array();
    double core_volume = kInfinity;
    for (std::size_t before = 0; peak.members.size() > before;) {
      before = peak.members.size();
      const double span = peak.spread / survey_.core_depth();
      const double reach = peak.radius * (span < kSpanOfWholePeak ? kPartialPeakStride / std::sqrt(span) : 1);
      const Vector distances = peak.distances(units);
      const Vector allowed = survey_.core_depth() + std::max(0.0, peak.frame.log_volume() - core_volume) +
                             peak.log_volumes(units).array();
      Indices members = peak.members;
      for (Index k = 0; k < distances.size(); ++k) {
        if (distances[k] <= reach && depths[k] <= allowed[k]) members.push_back(open[k]);
      }
      std::ranges::sort(members);
      members.erase(std::unique(members.begin(), members.end()), members.end());
      peak = shaped(peak.leader, members);
      if (core_volume == kInfinity && peak.spread > kSpanOfWholePeak * survey_.core_depth())
        core_volume = shaped(peak.leader, in_core(members, peak.leader)).frame.log_volume();
    }
  }

  // Growth is generous. This drops the members that stand for no mass, and shapes the frame by those that do.
  void keep_to_mass(Peak& peak) const {
    const Matrix units = columns(survey_.units, peak.members);
    const Vector heights = entries(survey_.heights, peak.members);
    const Coverage coverage(peak.frame, units, heights);
    const Vector shortfalls = coverage.shortfalls(units, heights);
    Indices kept;
    for (Index k = 0; k < heights.size(); ++k) {
      if (shortfalls[k] < kLargestShortfall * survey_.core_depth() ||
          survey_.heights[peak.leader] - heights[k] <= survey_.core_depth())
        kept.push_back(k);
    }
    peak = shaped(peak.leader, indices_at(peak.members, kept),
                  temper(-0.5 * entries(shortfalls, kept), static_cast<double>(2 * survey_.quorum())));
    peak.coverage = coverage;
  }

  const Survey& survey_;
  Matrix features_;
  std::vector<bool> claimed_;
};

// A high result with few neighbours may lie within a resolved peak whose leader is a little lower.
void merge_lone_results(const Survey& survey, std::vector<Peak>& peaks) {
  for (Index k = std::ssize(peaks) - 1; k >= 0; --k) {
    if (peaks[k].resolved) continue;
    const Index lone = peaks[k].leader;
    const auto host = std::find_if(peaks.begin() + k + 1, peaks.end(), [&](const Peak& peak) {
      return peak.resolved && peak.distances(survey.units.col(lone))[0] <= peak.radius &&
             survey.heights[lone] - survey.heights[peak.leader] < 0.5 * survey.core_depth();
    });
    if (host == peaks.end()) continue;
    host->leader = lone;
    host->members.insert(std::ranges::upper_bound(host->members, lone), lone);
    peaks[k] = std::move(*host);
    peaks.erase(host);
  }
}

}  // namespace

Survey::Survey(const Space& domain, const Matrix& all_points, const Vector& all_log_likelihoods)
    : space(domain) {
  const Vector all_heights = all_log_likelihoods + space.log_prior(all_points);
  Indices usable = first_indices(all_heights.size());
  std::erase_if(usable, [&](Index j) { return !std::isfinite(all_heights[j]); });
  points = columns(all_points, usable);
  units = ordered_units(space, points);
  log_likelihoods = entries(all_log_likelihoods, usable);
  heights = entries(all_heights, usable);
  Indices high = first_indices(heights.size());
  const double floor = high.empty() ? 0 : heights.maxCoeff() - 2 * core_depth();
  std::erase_if(high, [&](Index j) { return heights[j] < floor; });
  noise = RepeatNoise(space, points, log_likelihoods, high);
}

Index Survey::freedom() const {
  return std::max<Index>(1, std::ssize(space.ordered()) + std::ssize(space.unordered()));
}

double Survey::core_depth() const {
  const double half = 0.5 * static_cast<double>(freedom());
  return half + 3 * std::sqrt(half) + 3;
}

Vector Peak::distances(const Matrix& units) const {
  return column_squared_norms(frame.to_local(units)).cwiseSqrt();
}

Vector Peak::log_volumes(const Matrix& units) const {
  const auto size = static_cast<double>(frame.size());
  return size * (distances(units) / std::sqrt(std::max(size, 1.0))).cwiseMax(1).array().log();
}

Indices some_results(const Indices& data, Index count, Rng& rng) {
  Indices chosen = indices_at(data, rng.subset(std::ssize(data), std::min(count, std::ssize(data))));
  std::ranges::sort(chosen);
  return chosen;
}

std::vector<Peak> find_peaks(const Survey& survey, Index rivals, const Indices& unexplained) {
  PeakFinder finder(survey);
  std::vector<Peak> peaks;
  Index trials = 0;
  Index counting = 0;
  for (const Index point : largest(survey.heights, survey.heights.size())) {
    if (finder.is_claimed(point)) continue;
    if (++trials > kMostLeaderTrials || counting == kMostCountingPeaks) break;
    const bool is_high =
        peaks.empty() || survey.heights[peaks[0].leader] - survey.heights[point] < survey.core_depth();
    const bool any_resolved = std::ranges::any_of(peaks, &Peak::resolved);
    if (!is_high && !any_resolved && std::ssize(peaks) > std::min<Index>(rivals, 1)) break;
    const bool is_lead =
        std::ranges::binary_search(unexplained, point) && std::ranges::none_of(peaks, [&](const Peak& peak) {
          return !peak.resolved && peak.distances(survey.units.col(point))[0] < peak.radius / kSlopeStride;
        });
    if (!peaks.empty() && !is_lead && !finder.leads_its_neighbours(point)) continue;
    Peak peak = finder.peak_at(point, peaks.empty());
    if (!peaks.empty()) {
      const bool has_mass =
          rough_log_mass(survey, peak) - rough_log_mass(survey, peaks[0]) > kNegligibleLogShare;
      peak.counts = peak.resolved ? has_mass || (is_high && !peaks[0].resolved) : any_resolved && is_high;
      const Index most_rivals = rivals * (counting > 1 ? kRivalsAmongManyPeaks : 1);
      // A low peak that is resolved has been climbed in vain.
      if (!peak.counts && (peak.resolved || std::ssize(peaks) - counting >= most_rivals)) continue;
    }
    counting += peak.counts ? 1 : 0;
    peaks.push_back(std::move(peak));
  }
  merge_lone_results(survey, peaks);
  return peaks;
}

Indices peak_owners(const std::vector<Peak>& peaks, const Matrix& units) {
  Indices owners(units.cols(), 0);
  Vector least = Vector::Constant(units.cols(), kInfinity);
  for (Index k = 0; k < std::ssize(peaks); ++k) {
    if (!peaks[k].counts) continue;
    const Vector distances = peaks[k].distances(units) / peaks[k].radius;
    for (Index j = 0; j < units.cols(); ++j) {
      const double distance = peaks[k].resolved && distances[j] <= 1 ? -1 : distances[j];
      if (distance >= least[j]) continue;
      least[j] = distance;
      owners[j] = k;
    }
  }
  return owners;
}

double rough_log_mass(const Survey& survey, const Peak& peak) {
  return survey.heights[peak.leader] + peak.frame.log_volume();
}

}  // namespace sober
