#include "sober/algorithms/sober/fronts/prospects.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/special.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/gaps.hpp"

namespace sober {
namespace {

// In deviations. A target gets none: a wider belief does not bring it nearer.
constexpr double kHope = 0.5;
constexpr double kLikelyFeasible = 0.3;
// Earlier ones have long been bettered, and every candidate is compared with all.
constexpr Index kMostAwaited = 1500;

}  // namespace

Prospects Prospects::subset(const Indices& positions) const {
  return {columns(points, positions), columns(hopes, positions), entries(log_feasible, positions),
          entries(log_factors, positions), entries(log_improving, positions)};
}

void Prospects::append(const Prospects& more) {
  points = side_by_side(points, more.points);
  hopes = side_by_side(hopes, more.hopes);
  log_feasible = end_to_end(log_feasible, more.log_feasible);
  log_factors = end_to_end(log_factors, more.log_factors);
  log_improving = end_to_end(log_improving, more.log_improving);
}

Prospects Quest::assess(const Matrix& points) const {
  const Aims& aims = models.aims();
  const Beliefs beliefs = models.believe(points);
  const Matrix losses = aims.losses(beliefs.centres);
  // Each toward its better side.
  Matrix deviations = beliefs.below.topRows(losses.rows());
  Matrix hoped = losses;
  for (Index k = 0; k < losses.rows(); ++k) {
    const Aim& aim = aims.objectives()[k];
    for (Index j = 0; j < losses.cols(); ++j) {
      const bool is_short =
          aim.kind == Aim::Kind::target ? beliefs.centres(k, j) < aim.low : aim.kind == Aim::Kind::maximize;
      if (is_short) deviations(k, j) = beliefs.above(k, j);
    }
    if (aim.kind != Aim::Kind::target) hoped.row(k) -= kHope * deviations.row(k);
  }
  Prospects prospects{points, bar.standings.of_losses(hoped), log_feasibility(aims, beliefs),
                      log_factor(points), Vector::Zero(points.cols())};
  if (!bar.leaders.empty()) {
    // The gap, as a normal variable whose deviation is what one of every objective does to it.
    const Vector gaps = Gaps(bar.standings.of_losses(losses), bar.front).widths();
    const Vector wider = Gaps(bar.standings.of_losses(losses - deviations), bar.front).widths();
    constexpr double kFurthest = 1e6;
    prospects.log_improving =
        (gaps.array() / (wider - gaps).array().max(1e-300)).max(-kFurthest).unaryExpr(&log_normal_cdf);
  }
  Indices sound = first_indices(points.cols());
  const Vector logs = prospects.log_target();
  std::erase_if(sound,
                [&](Index j) { return !std::isfinite(logs[j]) || !prospects.hopes.col(j).allFinite(); });
  return prospects.subset(sound);
}

void Quest::await(const Matrix& points) {
  const Matrix centres = models.centres(points.rightCols(std::min(points.cols(), kMostAwaited)));
  const Vector broken = violations(models.aims(), centres, Vector::Ones(centres.rows()));
  Indices feasible = first_indices(centres.cols());
  std::erase_if(feasible, [&](Index j) { return broken[j] > 0; });
  const Matrix all = side_by_side(awaited, bar.standings.of(columns(centres, feasible)));
  awaited = all.rightCols(std::min(all.cols(), kMostAwaited));
}

Indices Quest::most_promising(const Prospects& prospects, Index count) const {
  Indices likely;
  Indices unlikely;
  for (Index j = 0; j < prospects.size(); ++j)
    (prospects.log_feasible[j] > std::log(kLikelyFeasible) ? likely : unlikely).push_back(j);
  Indices chosen;
  if (!likely.empty()) {
    const Vector logs = entries(prospects.log_feasible + prospects.log_factors, likely);
    const Gaps gaps(columns(prospects.hopes, likely), side_by_side(bar.front, awaited));
    chosen = indices_at(likely, widest_first(gaps, count, (logs.array() - logs.maxCoeff()).exp()));
  }
  for (const Index j : largest(entries(prospects.log_feasible, unlikely), count - std::ssize(chosen)))
    chosen.push_back(unlikely[j]);
  return chosen;
}

}  // namespace sober
