#include "sober/algorithms/sober/avoidance.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// Each is compared with every candidate.
constexpr Index kMostAvoidedPending = 1000;
// Of a pending point's gap. At a half these balls never overlap, so they cannot cover a region.
constexpr double kForbiddenGapShare = 0.5;
// From there to the whole gap, π rises as this power of the distance.
constexpr double kGapPower = 6;

// One at another setting of a held variable stands for no point of the search.
Matrix legal_pending(const Request& request) {
  const Matrix pending = request.history.latest_pending(kMostAvoidedPending);
  return columns(pending, sides_of(request.space, pending).inside);
}

}  // namespace

Avoidance::Avoidance(const Request& request, const Landscape& landscape, const Rng& rng)
    : space_(request.space),
      success_(space_, request.history.points, request.history.failed, rng),
      pending_(space_, legal_pending(request)),
      gaps_(Vector::Constant(pending_.units().cols(), kInfinity)) {
  for (Index p = 0; p < gaps_.size(); ++p) {
    for (const PointMetric* others : {&landscape.metric, static_cast<const PointMetric*>(&pending_)}) {
      for (const double distance : others->distances_to(pending_, p)) {
        if (distance > 0) gaps_[p] = std::min(gaps_[p], distance * distance);
      }
    }
    if (gaps_[p] == kInfinity) gaps_[p] = 0;
  }
}

Vector Avoidance::log_factor(const MatrixView& points) const {
  Vector logs = success_.log_factor(points);
  if (gaps_.size() == 0) return logs;
  const PointMetric metric(space_, points);
  for (Index j = 0; j < logs.size(); ++j) {
    double share = 1;  // squared, as the gaps are
    for (Index p = 0; p < gaps_.size(); ++p) {
      const double square = metric.squared_distance(j, pending_, p);
      if (square < share * gaps_[p]) share = square / gaps_[p];
    }
    logs[j] += share < kForbiddenGapShare * kForbiddenGapShare ? -kInfinity : kGapPower / 2 * std::log(share);
  }
  return logs;
}

Matrix Avoidance::allowed(const MatrixView& points) const {
  const Vector logs = log_factor(points);
  Indices kept = first_indices(points.cols());
  std::erase_if(kept, [&](Index j) { return logs[j] == -kInfinity; });
  return columns(points, kept);
}

}  // namespace sober
