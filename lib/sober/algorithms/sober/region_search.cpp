#include "sober/algorithms/sober/region_search.hpp"

#include <utility>

#include "sober/algorithms/sober/avoidance.hpp"
#include "sober/algorithms/sober/local_quadratic.hpp"
#include "sober/algorithms/sober/region_model.hpp"
#include "sober/algorithms/sober/region_sampler.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/sampling/climb.hpp"
#include "sober/sampling/improvement_target.hpp"
#include "sober/selection/select_batch.hpp"

namespace sober {
namespace {

// From this many data on, the variance costs enough to be worth screening.
constexpr Index kScreenedModelSize = 600;
// How far the mean's maximiser may lie from the best candidate, where the data span about 1.
constexpr double kClimbingReach = 0.5;
// Recombination sees this many candidates for each point that it picks.
constexpr Index kSupportPerPoint = 8;
// Maximisers only exploit, so on average they take no more than one in so many of a region's points.
constexpr Index kPointsAMaximiser = 3;
// A region with a tiny share still needs a few test functions.
constexpr Index kSpareLandmarks = 4;

class RegionSearch {
 public:
  RegionSearch(const Request& request, const Landscape& landscape, const Region& region,
               const SoberOptions& options, const PointSet& excluded, Rng& rng)
      : request_(request),
        landscape_(landscape),
        region_(region),
        options_(options),
        excluded_(excluded),
        rng_(rng),
        model_(fit_region(request, landscape, region, options, rng)),
        target_(first_target(model_, options, rng)) {}

  [[nodiscard]] const Vector& hyperparameters() const { return model_.hyperparameters; }

  Candidates sample() {
    const Target target =
        model_.posterior.values().size() > kScreenedModelSize &&
                options_.target_function() == AcquisitionKind::lfi
            ? screened_improvement_target(model_.posterior, model_.eta, kSupportPerPoint * region_.count)
            : target_;
    // The scores of results outside say nothing of the legal points near them, but the model does.
    const bool spans = region_.kind == Region::Kind::global && landscape_.split->outside.cols() > 0;
    return sample_region(request_, landscape_, region_, options_, target, excluded_, rng_,
                         spans ? model_.best_legal(model_.legal_points.cols()) : Matrix());
  }

  // Untried maximisers of the posterior mean and of the local quadratic.
  Matrix maximisers(const Candidates& candidates) {
    Matrix found(request_.space.dimension(), 0);
    const Index allowed = (region_.count + rng_.below(kPointsAMaximiser)) / kPointsAMaximiser;
    if (allowed == 0) return found;
    const bool ellipsoid = region_.kind == Region::Kind::ellipsoid;
    if (options_.mean_maximiser && candidates.size() > 0) {
      const BatchFunction mean = [&](const Matrix& points) { return model_.posterior.mean(points); };
      const Vector start = candidates.points.col(largest(candidates.prediction.mean, 1)[0]);
      found = climb(request_.space, region_.model_frame, mean, start, kClimbingReach, ellipsoid);
      if (region_.log_membership(landscape_, found)[0] == -kInfinity) found.resize(found.rows(), 0);
    }
    if (options_.quadratic_step && ellipsoid) {
      const auto quadratic = fit_local_quadratic(landscape_, region_.frame);
      if (quadratic) found = side_by_side(found, quadratic->steps(landscape_));
    }
    found = landscape_.avoidance->allowed(found);
    PointSet fresh(found.rows());
    for (Index j = 0; j < found.cols() && fresh.size() < allowed; ++j) {
      if (!request_.space.violation(found.col(j)) && !excluded_.contains(found.col(j)))
        fresh.insert(found.col(j));
    }
    return fresh.points();
  }

  Selection select(const Candidates& candidates, Index count) {
    QuadratureStep step;
    step.landmarks = options_.landmarks * region_.count / request_.batch_size + kSpareLandmarks;
    step.support = options_.proposal == ProposalKind::kde ? candidates.size() : kSupportPerPoint * count;
    const double share = static_cast<double>(region_.count) / static_cast<double>(request_.batch_size);
    return select_batch(model_, model_.surrogate(), target_, candidates, options_, step, count, share, rng_);
  }

 private:
  const Request& request_;
  const Landscape& landscape_;
  const Region& region_;
  const SoberOptions& options_;
  const PointSet& excluded_;
  Rng& rng_;
  FittedModel model_;
  Target target_;
};

}  // namespace

RegionBatch search_region(const Request& request, const Landscape& landscape, const Region& region,
                          const SoberOptions& options, const PointSet& excluded, Rng& rng) {
  Stopwatch stopwatch;
  RegionSearch search(request, landscape, region, options, excluded, rng);
  const double fit_seconds = stopwatch.lap();
  const Candidates candidates = search.sample();
  const Matrix maximisers = search.maximisers(candidates);
  const double sampling_seconds = stopwatch.lap();

  Selection selection = search.select(candidates, region.count - maximisers.cols());
  selection.points = side_by_side(maximisers, selection.points);
  selection.weights = end_to_end(Vector::Zero(maximisers.cols()), selection.weights);
  return {std::move(selection), search.hyperparameters(), fit_seconds, sampling_seconds};
}

}  // namespace sober
