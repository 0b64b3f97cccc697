#include "sober/algorithms/pool_shortlist.hpp"

#include <algorithm>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/gp/tanimoto_kernel.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

constexpr const char* kNovelRowsName = "novel_rows";
// Coverage is worked out for every row, so its model is small; and it has some noise, so that it is smooth.
constexpr Index kCoveringResults = 256;
constexpr double kLeastCoverageNoise = 1e-2;
// Up to this many results, a new shortlist each round costs little.
constexpr Index kCheapNoveltyResults = 700;
// Beyond, the runners-up are kept in the trace's state, and serve for this many rounds at most.
constexpr Index kRememberedNovelRows = 200;
constexpr Index kRoundsOnRememberedRows = 3;
// A variance costs the square of the number of results. This bounds the work of a round.
constexpr Index kNoveltyOperations = 12'000'000'000;
// Whatever it costs, the shortlist leaves a real choice; however cheap, it is a small part of the pool.
constexpr Index kShortestShortlist = 400;
constexpr Index kShortlistPerRow = 10;
constexpr Index kRowsPerShortlisted = 20;
constexpr Index kLongestShortlist = 10'000;

// With every value 1 and a prior mean of 0, a GP's mean says how well its data cover a row.
Vector coverage(const Posterior& model, Index rows, Rng& rng) {
  const Index size = std::min(model.points().cols(), kCoveringResults);
  const Posterior cover(model.kernel(), std::max(model.noise_ratio(), kLeastCoverageNoise),
                        columns(model.points(), rng.subset(model.points().cols(), size)), Vector::Ones(size),
                        Level{});
  return pool_means(cover, rows);
}

Matrix best_allowed_rows(const Request& request, Vector merits, Index count) {
  if (!request.allow_replicates) {
    for (const Matrix* tried : {&request.history.points, &request.history.failed, &request.history.pending}) {
      for (const Index position : pool_positions(*tried)) {
        // A result may lie outside the pool, past its candidates.
        if (position < merits.size()) merits[position] = -kInfinity;
      }
    }
  }
  Indices best = largest(merits, count);
  while (!best.empty() && merits[best.back()] == -kInfinity) best.pop_back();
  return pool_points(best);
}

}  // namespace

Matrix best_rows_by_mean(const Request& request, const Posterior& model, Index count) {
  return best_allowed_rows(request, pool_means(model, request.space.pool()->size()), count);
}

Matrix most_novel_rows(const Request& request, const Posterior& model, Index count, State& state, Rng& rng) {
  if (count == 0) return pool_points({});
  std::vector<double>& remembered = state[kNovelRowsName];
  // Variances only fall, so once a long shortlist is costly, the remembered rows serve for a few rounds.
  const bool renew =
      model.points().cols() <= kCheapNoveltyResults ||
      std::ssize(remembered) <= std::max(count, kRememberedNovelRows - kRoundsOnRememberedRows * count);
  const Index rows = request.space.pool()->size();
  Vector merits = renew ? Vector(-coverage(model, rows, rng)) : Vector::Constant(rows, -kInfinity);
  for (const double position : remembered) {
    if (position >= 0 && position < static_cast<double>(rows))
      merits[static_cast<Index>(position)] = kInfinity;
  }
  // Coverage is a poor guide to the variance, so the shortlist is as long as a fixed amount of work allows.
  const Index affordable = kNoveltyOperations / (model.points().cols() * model.points().cols());
  const Index length = std::max(kShortestShortlist + kShortlistPerRow * count,
                                std::min({affordable, rows / kRowsPerShortlisted, kLongestShortlist}));
  const Matrix shortlist = best_allowed_rows(request, std::move(merits), length);
  const Matrix novel =
      columns(shortlist, largest(model.predict(shortlist).variance, count + kRememberedNovelRows));
  count = std::min(count, novel.cols());
  remembered.assign(novel.data() + count, novel.data() + novel.size());
  return novel.leftCols(count);
}

void forget_rows(State& state) {
  state.erase(kNovelRowsName);
}

}  // namespace sober
