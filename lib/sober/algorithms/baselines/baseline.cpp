#include "sober/algorithms/baselines/baseline.hpp"

#include <algorithm>
#include <utility>

#include "sober/algorithms/next_batch.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stopwatch.hpp"

namespace sober::baselines {
namespace {

constexpr const char* kHyperparametersName = "hyperparameters";

FittedModel fit_whole_history(const Request& request, const BaselineOptions& options, State& state,
                              Rng& rng) {
  // Each method allows for pending points in its own way.
  if (const auto& pool = request.space.pool()) {
    state = request.state;
    return fit_pool(*pool, request.history, options.pool_model, {}, state, rng);
  }
  FittedModel model = fit_model(request, first_indices(request.history.scores.size()), options.model,
                                stored_numbers(request.state, kHyperparametersName), rng);
  state[kHyperparametersName] = to_list(model.hyperparameters);
  return model;
}

}  // namespace

void BaselineOptions::read(OptionReader& reader, IfKnown<Space> space) {
  if (!space) {
    model.read(reader);
    pool_model.read(reader);
  } else if (const auto& pool = space->get().pool()) {
    pool_model.read(reader, *pool);
    // A pool's shortlist does not depend on the batch so far: one long one does better than several.
    candidates = std::max(candidates, BaselineOptions().candidates);
    searches = 1;
  } else {
    model.read(reader);
  }
  // The covariance of 20,000 candidates and its factor take 6.4 GB.
  reader.integer("candidates", candidates, 10, 20'000);
  reader.integer("searches", searches, 1, 100'000);
}

Round::Round(const Request& request, const BaselineOptions& options, const FittedModel& model)
    : request_(request),
      options_(options),
      model_(model),
      taken_(excluded_points(request)),
      batch_(request.space.dimension(), 0) {}

Index Round::candidates_for(Index count) const {
  return std::max(options_.candidates, kLeastCandidatesAPoint * count);
}

Matrix Round::chosen() const {
  const Matrix all = side_by_side(request_.history.pending, batch_);
  return all.rightCols(std::min(all.cols(), kMostRemembered));
}

void Round::add(const MatrixView& points) {
  taken_.insert_all(points);
  batch_ = side_by_side(batch_, points);
}

void Round::fill(const std::function<Matrix(Index)>& part) {
  const Index size = std::min((missing() + options_.searches - 1) / options_.searches, kLargestPart);
  while (missing() > 0) {
    const Matrix points = part(std::min(size, missing()));
    if (points.cols() == 0) return;
    add(points);
  }
}

std::optional<std::string> Baseline::obstacle(const Space& space, Goal goal) const {
  if (goal == Goal::evidence) return kOptimisesOnly;
  if (!space.pool()) return std::nullopt;
  const auto reason = pool_obstacle();
  return reason ? reason : options_.pool_model.obstacle(*space.pool());
}

Batch Baseline::propose(const Request& request, Rng& rng) const {
  Batch batch;
  Stopwatch stopwatch;
  const FittedModel model = fit_whole_history(request, options_, batch.state, rng);
  batch.phase_seconds["fit"] = stopwatch.lap();
  Round round(request, options_, model);
  choose(round, rng);
  batch.points = round.batch();
  batch.phase_seconds["selection"] = stopwatch.lap();
  return batch;
}

}  // namespace sober::baselines
