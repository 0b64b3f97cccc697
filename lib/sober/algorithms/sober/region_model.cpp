#include "sober/algorithms/sober/region_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/priors.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// Conditioning costs the cube of their number.
constexpr Index kMostPendingPoints = 1000;
// Only the global region's first fit starts far from its answer.
constexpr Index kFirstFitEvaluations = 30;
constexpr Index kFitEvaluations = 8;
// Nats a result. The log warp's density has a spike at the best result, which flatters its likelihood.
constexpr double kSmoothModelAllowance = 0.3;
// A few steps on a few results cannot fit more length scales than this. A focused region is near quadratic,
// and its frame has made all directions alike, so they are then held long and close together.
constexpr Index kMostFreeLengths = 20;
constexpr TypicalLengths kAlikeLengths = {.ordered = 1.5};
constexpr double kAlikeLengthLogSd = 0.3;
// The best of them may lie far from what is legal, so more are left to chance than among the legal ones.
constexpr double kBestShareOfOutside = 0.5;
// As with candidates, the smaller regions take a part of the ensemble.
constexpr Index kLocalEnsembleDivisor = 2;
constexpr Index kBasinEnsembleDivisor = 4;

// The results outside take the room that the region's own leave, and at least half as much again.
TrainingData with_outside_results(const Landscape& landscape, const Region& region, Index limit, Rng& rng) {
  const SplitResults& split = *landscape.split;
  const Indices own = split.inside_are_measured ? region.data : Indices();
  const Index room = limit == 0 ? 0 : std::max(limit - std::ssize(own), limit / 2);
  const Indices others = Subsample{room, kBestShareOfOutside}.of_values(split.outside_scores, rng);
  return {side_by_side(columns(landscape.points, own), columns(split.outside, others)),
          end_to_end(entries(landscape.scores, own), entries(split.outside_scores, others))};
}

// Those nearest the region's leader, no more than its data unless it is the global region.
Matrix pending_points(const Request& request, const Landscape& landscape, const Region& region) {
  const Matrix& pending = request.history.pending;
  const Index limit = region.kind == Region::Kind::global ? kMostPendingPoints : std::ssize(region.data);
  if (pending.cols() <= limit) return pending;
  const Vector distances =
      PointMetric(request.space, pending).distances_to(landscape.metric, region.data.front());
  return columns(pending, smallest(distances, limit));
}

// Near a smooth peak, an RBF kernel on the scores as they are predicts far better than any other model. The
// marginal likelihood speaks against it at a cusp or a cliff. The first hypothesis has the warp `none` or
// `log`.
void add_smooth_hypothesis(std::vector<Hypothesis>& hypotheses, Warp warp, const Encoding& encoding,
                           const Vector& scores, const Indices& fitted, bool focused) {
  const bool alike = focused && encoding.group_count() > kMostFreeLengths;
  const Hypothesis smooth{.family = alike ? std::make_shared<StationaryFamily>(
                                                simd::Radial::rbf, encoding, kAlikeLengthLogSd, kAlikeLengths)
                                          : stationary_family(KernelKind::rbf, encoding),
                          .evaluations = kFitEvaluations,
                          .values = standardise(scores)};
  if (warp == Warp::log) {
    const double jacobian = entries(log_warp_log_slopes(smooth.values), fitted).sum();
    hypotheses.front().handicap = kSmoothModelAllowance * static_cast<double>(fitted.size()) - jacobian;
  }
  hypotheses.push_back(smooth);
}

EnsembleOptions ensemble_of_region(EnsembleOptions options, const Region& region) {
  const Index divisor = region.kind == Region::Kind::global      ? 1
                        : region.kind == Region::Kind::ellipsoid ? kLocalEnsembleDivisor
                                                                 : kBasinEnsembleDivisor;
  options.size = std::max<Index>(options.size / divisor, 2);
  options.draws = std::max(options.draws / divisor, options.size);
  return options;
}

}  // namespace

FittedModel fit_region(const Request& request, const Landscape& landscape, const Region& region,
                       const SoberOptions& options, Rng& rng) {
  const bool spans = region.kind == Region::Kind::global && landscape.split->outside.cols() > 0;
  TrainingData data =
      spans ? with_outside_results(landscape, region, options.model_points, rng)
            : TrainingData{columns(landscape.points, region.data), entries(landscape.scores, region.data)};
  const Vector scores = data.values;
  const bool global = region.kind == Region::Kind::global;
  // The smaller regions' frames are fitted to their results, which the rough priors suit.
  const Priors priors = global ? options.priors : Priors::rough;
  const Warp warp = resolved(whole_space_warp(options.warp, priors, request.space), scores);
  data.values = warped(warp, scores);
  data.modelled = largest(scores, scores.size());
  data.fitted = Subsample{options.fit_points, kBestShareOfFit}.of_ranked(data.modelled, rng);

  const Encoding encoding =
      spans ? encode_spanning(request.space, data.points) : encode(request.space, region.model_frame);
  const Vector start = stored_numbers(request.state, region.name);
  const Index evaluations = global && start.size() == 0 ? kFirstFitEvaluations : kFitEvaluations;
  std::vector<Hypothesis> hypotheses =
      options.custom_kernel ? std::vector<Hypothesis>{{kernel_family(options, encoding), evaluations, start}}
                            : stationary_hypotheses(priors, radial_shape(options.kernel), encoding,
                                                    std::ssize(data.fitted), evaluations, start);
  if (region.kind == Region::Kind::ellipsoid && options.smooth_model && warp != Warp::ranks &&
      !options.custom_kernel) {
    add_smooth_hypothesis(hypotheses, warp, encoding, scores, data.fitted, region.is_focused);
  }
  return fit_model(
      data, hypotheses,
      {pending_points(request, landscape, region), ensemble_of_region(options.hyperparameters, region),
       warp == Warp::ranks && priors != Priors::rough ? Precision::rough : Precision::exact,
       spans ? bar_points(request.space, data) : Matrix()},
      rng);
}

}  // namespace sober
