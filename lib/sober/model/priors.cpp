#include "sober/model/priors.hpp"

#include <algorithm>

#include "sober/gp/stationary_kernel.hpp"

namespace sober {
namespace {

// With lengths well beyond the ranges, a GP is mostly a sum of each variable's own effect, which a few
// results can show.
constexpr TypicalLengths kLongLengths = {.ordered = 2, .unordered = 2};
// Amounts may have a narrow optimum. Levels that are unrelated to each other would teach nothing.
constexpr TypicalLengths kShortOrderedLengths = {.unordered = kLongLengths.unordered};
// Narrower than for an exact function, or a few results would write a variable off.
constexpr double kMeasuredLengthLogSd = 0.7;
constexpr NoisePrior kMeasuredNoise = {.typical = 0.03, .log_sd = 1};
// In nats. A search crowds its results together, and so flatters a rough model, which then picks worse
// points. An exact function soon wins by far more than this.
constexpr double kShortLengthsHandicap = 3;
constexpr double kRoughHandicap = 8;
// Up to here a fit is cheap and its priors matter, so each starts afresh from its own.
constexpr Index kMostResultsForFreshFits = 100;
// Of several priors one is near the answer, so none needs a longer fit.
constexpr Index kFreshFitEvaluations = 15;
constexpr Index kMostLargeFitEvaluations = 10;

}  // namespace

std::vector<Hypothesis> stationary_hypotheses(Priors priors, simd::Radial shape, const Encoding& encoding,
                                              Index fitted, Index evaluations, const Vector& start) {
  const Hypothesis rough{std::make_shared<StationaryFamily>(shape, encoding), evaluations, start};
  if (priors == Priors::rough) return {rough};
  const auto measured = [&](TypicalLengths lengths, double handicap) {
    return Hypothesis{std::make_shared<StationaryFamily>(shape, encoding, kMeasuredLengthLogSd, lengths),
                      evaluations,
                      start,
                      kMeasuredNoise,
                      {},
                      handicap};
  };
  const bool fresh = fitted <= kMostResultsForFreshFits;
  std::vector<Hypothesis> hypotheses = {measured(kLongLengths, 0)};
  if (priors == Priors::automatic) {
    if (fresh && std::ssize(encoding.unordered_groups) < encoding.group_count())
      hypotheses.push_back(measured(kShortOrderedLengths, kShortLengthsHandicap));
    hypotheses.emplace_back(rough).handicap = kRoughHandicap;
  }
  for (Hypothesis& hypothesis : hypotheses) {
    if (fresh) hypothesis.start = {};
    hypothesis.evaluations = fresh ? kFreshFitEvaluations : std::min(evaluations, kMostLargeFitEvaluations);
  }
  return hypotheses;
}

Warp whole_space_warp(Warp warp, Priors priors, const Space& space) {
  return warp == Warp::automatic && priors != Priors::rough && space.is_grid() ? Warp::ranks : warp;
}

}  // namespace sober
