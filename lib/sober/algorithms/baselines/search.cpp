#include "sober/algorithms/baselines/search.hpp"

#include <algorithm>
#include <cmath>

#include "sober/acquisition/improvement.hpp"
#include "sober/algorithms/pool_shortlist.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/sampling/mixture.hpp"

namespace sober::baselines {
namespace {

// Each step draws half as many points as are kept in the end.
constexpr Index kSearchSteps = 4;
// Results and candidates that are perturbed; enough to cover several peaks.
constexpr Index kCentresOfEachKind = 64;
// A climb costs as much as many draws.
constexpr Index kClimbs = 2;
// The best candidates crowd one peak, and a batch needs others too.
constexpr double kBestShareOfShortlist = 0.5;
// In unit coordinates.
constexpr double kLongestStep = 0.3;
// Expected changes of level in a draw: from mostly none to a jump.
constexpr double kFewestRedraws = 0.3;
constexpr double kMostRedraws = 6;
// The shortest step is a share of the spread of the best few results, so that it shrinks as the run
// converges.
constexpr Index kResultsForSpread = 10;
constexpr double kShortestStepShare = 0.2;
constexpr double kShortestStepAtLeast = 1e-6;
constexpr double kShortestStepAtMost = 0.01;
// The first step surveys the prior, and the later ones refine what it found.
constexpr double kFirstPriorShare = 0.5;
constexpr double kLaterPriorShare = 0.05;
// Climbs start among the best tenth, as one from lower down would end below what is known.
constexpr Index kCandidatesAClimbStart = 10;
// In a discrete space the nearest neighbours run out, so a few more attempts stray further, until most are
// found.
constexpr int kNeighbourAttempts = 3;
constexpr double kStrayingFactor = 4;
constexpr double kEnoughNeighboursShare = 0.8;
// Rows unlike any result have a modest mean, but a method may well choose them for their variance.
constexpr Index kCandidatesANovelRow = 5;
// Gains span many decades and may be 0. An arcsinh from this scale up is their log, as far as a climb can
// tell.
constexpr double kMagnification = 1e12;

double between_in_logs(double low, double high, Rng& rng) {
  return low * std::pow(high / low, rng.uniform());
}

// The points are best first, and the chance of each falls as 1 / its rank.
Matrix favoured_centres(const Matrix& points, Rng& rng) {
  Indices chosen;
  for (Index k = 0; k < kCentresOfEachKind && points.cols() > 0; ++k) {
    const auto rank = static_cast<Index>(between_in_logs(1, static_cast<double>(points.cols() + 1), rng));
    chosen.push_back(std::min(rank, points.cols()) - 1);
  }
  return columns(points, chosen);
}

double shortest_step(const Round& round) {
  if (round.space().ordered().empty()) return kShortestStepAtMost;
  const Posterior& model = round.posterior();
  Matrix offsets =
      ordered_units(round.space(), columns(model.points(), largest(model.values(), kResultsForSpread)));
  offsets.colwise() -= Vector(offsets.col(0));
  const double square = quantile(column_squared_norms(offsets), 0.5) / static_cast<double>(offsets.rows());
  return std::clamp(kShortestStepShare * std::sqrt(square), kShortestStepAtLeast, kShortestStepAtMost);
}

Matrix pool_candidates(const Round& round, Index size, Rng& rng) {
  const Index novel = size / kCandidatesANovelRow;
  const Matrix best =
      best_rows_by_mean(round.request(), round.posterior(), size - novel + round.batch().cols());
  State unkept;  // these are only candidates, so a rough list will do
  const Matrix unlike = most_novel_rows(round.request(), round.posterior(), novel, unkept, rng);
  PointSet seen(1);
  return keep_fresh(round.space(), side_by_side(best, unlike), round.taken(), seen);
}

class CandidateSearch {
 public:
  CandidateSearch(const Round& round, const BatchFunction& merit)
      : round_(round),
        merit_(merit),
        seen_(round.space().dimension()),
        points_(round.space().dimension(), 0) {}

  void consider(const Matrix& points) { record(keep_fresh(round_.space(), points, round_.taken(), seen_)); }

  void perturb(Index count, double prior_share, Rng& rng) {
    const Matrix results =
        favoured_centres(round_.model().best_legal(round_.posterior().points().cols()), rng);
    const Matrix centres =
        side_by_side(results, favoured_centres(columns(points_, largest(merits_, merits_.size())), rng));
    record(fresh_neighbours(round_, centres, count, prior_share, seen_, rng));
  }

  // From the best point, and from others among the better ones.
  void climb_from_best(Rng& rng) {
    const Space& space = round_.space();
    const Indices best = largest(merits_, merits_.size() / kCandidatesAClimbStart + 1);
    for (Index k = 0; k < std::min(kClimbs, std::ssize(best)); ++k) {
      const Vector start = points_.col(best[k == 0 ? 0 : rng.below(std::ssize(best))]);
      consider(climb(space, Frame::whole(space), merit_, start, kLongestStep));
    }
  }

  [[nodiscard]] Matrix shortlist(Index size, Rng& rng) const {
    return columns(points_, Subsample{size, kBestShareOfShortlist}.of_values(merits_, rng));
  }

 private:
  void record(const Matrix& points) {
    if (points.cols() == 0) return;
    merits_ = end_to_end(merits_, merit_(points));
    points_ = side_by_side(points_, points);
  }

  const Round& round_;
  const BatchFunction& merit_;
  PointSet seen_;
  Matrix points_;
  Vector merits_;
};

}  // namespace

Matrix search_candidates(const Round& round, Index count, const BatchFunction& merit, Rng& rng) {
  const Index size = round.candidates_for(count);
  if (round.space().pool()) return pool_candidates(round, size, rng);
  CandidateSearch search(round, merit);
  if (round.space().size() <= static_cast<double>(2 * size + round.taken().size())) {
    search.consider(round.space().enumerate());
    return search.shortlist(size, rng);
  }
  for (Index step = 0; step < kSearchSteps; ++step) {
    if (step == kSearchSteps - 2) search.climb_from_best(rng);
    search.perturb(size / 2, step == 0 ? kFirstPriorShare : kLaterPriorShare, rng);
  }
  return search.shortlist(size, rng);
}

Matrix promising_candidates(const Round& round, Index count, Rng& rng) {
  const auto merit = [&](const Matrix& points) {
    const Prediction prediction = round.posterior().predict(points);
    return log_improvements(prediction.mean, prediction.variance, round.model().eta);
  };
  return search_candidates(round, count, merit, rng);
}

Matrix fresh_neighbours(const Round& round, const MatrixView& centres, Index count, double prior_share,
                        PointSet& seen, Rng& rng) {
  const Space& space = round.space();
  const double shortest = shortest_step(round);
  const auto unordered = static_cast<double>(std::max<std::size_t>(space.unordered().size(), 1));
  Mixture mixture{.space = space, .frame = Frame::whole(space), .prior_share = prior_share};
  mixture.centres = centres;
  mixture.scales.resize(centres.cols());
  mixture.redraw_rates.resize(centres.cols());
  Matrix found(space.dimension(), 0);
  for (int attempt = 0;
       attempt < kNeighbourAttempts &&
       static_cast<double>(found.cols()) < kEnoughNeighboursShare * static_cast<double>(count);
       ++attempt) {
    const double boost = std::pow(kStrayingFactor, attempt);
    for (Index c = 0; c < centres.cols(); ++c) {
      mixture.scales[c] = between_in_logs(boost * shortest, kLongestStep, rng);
      mixture.redraw_rates[c] =
          std::min(1.0, between_in_logs(boost * kFewestRedraws, kMostRedraws, rng) / unordered);
    }
    Indices sources;
    const Matrix draws = mixture.draw(count - found.cols(), rng, sources).points;
    found = side_by_side(found, keep_fresh(space, draws, round.taken(), seen));
  }
  return found;
}

Matrix keep_fresh(const Space& space, const MatrixView& points, const PointSet& taken, PointSet& seen) {
  Indices kept;
  for (Index j = 0; j < points.cols(); ++j) {
    if (!taken.contains(points.col(j)) && !space.violation(points.col(j)) &&
        seen.insert(points.col(j)).second)
      kept.push_back(j);
  }
  return columns(points, kept);
}

Vector log_improvements(const Vector& mean, const Vector& variance, double eta) {
  Vector logs(mean.size());
  for (Index j = 0; j < logs.size(); ++j) logs[j] = log_expected_improvement(mean[j], variance[j], eta);
  return logs;
}

Vector magnified(Vector values) {
  for (double& value : values) value = std::asinh(kMagnification * value);
  return values;
}

}  // namespace sober::baselines
