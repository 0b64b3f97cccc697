#include "sober/algorithms/next_batch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sober/algorithms/shared_values.hpp"
#include "sober/algorithms/spread_out.hpp"
#include "sober/algorithms/streamed_batch.hpp"
#include "sober/core/error.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stop.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/model/outputs/output_history.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/outputs/aims.hpp"
#include "sober/space/fresh_points.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

bool has_signal(const History& history) {
  if (history.aims) {
    return std::ranges::any_of(history.aims->needed(), [&](Index k) {
      const Vector scores = entries(history.outputs.row(k).transpose(), results_with(history, k));
      return scores.size() > 1 && scores.maxCoeff() > scores.minCoeff();
    });
  }
  return history.scores.size() > 1 && history.scores.maxCoeff() > history.scores.minCoeff();
}

struct Attempt {
  Batch batch;
  /// Whether the method had no say in it.
  bool is_fallback;
};

Attempt attempt(const Algorithm& algorithm, const Request& request, Rng& rng) {
  Batch fallback;
  fallback.state = request.state;
  if (algorithm.needs_signal() && !has_signal(request.history)) {
    if (request.history.scores.size() > 0) {
      fallback.notices.emplace_back(
          "There is no signal yet, as no two results differ: the batch is spread out.");
    }
    fallback.points = spread_out(request, rng);
    return {std::move(fallback), true};
  }
  try {
    const bool is_streamed = algorithm.needs_signal() && is_stored(request.space);
    return {is_streamed ? propose_from_store(algorithm, request, rng) : algorithm.propose(request, rng),
            false};
  } catch (const NumericalError& error) {
    fallback.notices.push_back(fmt::format("The model failed ({}): the batch is spread out.", error.what()));
    return {std::move(fallback), true};
  }
}

// The first `batch_size` points that are legal and new. The history is looked up in the batch, which is far
// smaller.
Indices usable_columns(const Request& request, const Matrix& points) {
  PointSet proposed(request.space.dimension());
  Indices kept;
  for (Index j = 0; j < points.cols(); ++j) {
    if (!request.space.violation(points.col(j)) && proposed.insert(points.col(j)).second) kept.push_back(j);
  }
  for (const Matrix* tried : {&request.history.points, &request.history.failed, &request.history.pending}) {
    for (Index j = 0; j < tried->cols() && !request.allow_replicates; ++j) {
      if (proposed.contains(tried->col(j))) kept[proposed.insert(tried->col(j)).first] = -1;
    }
  }
  std::erase(kept, -1);
  kept.resize(std::min(std::ssize(kept), request.batch_size));
  return kept;
}

Batch full_batch(const Algorithm& algorithm, const Request& request, Rng& rng) {
  const Space& space = request.space;
  Attempt tried = attempt(algorithm, request, rng);
  Batch batch = std::move(tried.batch);
  batch.points = space.canonical(std::move(batch.points));

  const Indices kept = usable_columns(request, batch.points);
  const Index count = std::ssize(kept);
  Matrix extra(space.dimension(), 0);
  if (count < request.batch_size) {
    PointSet taken = excluded_points(request);
    taken.insert_all(columns(batch.points, kept));
    extra = fresh_points(space, request.batch_size - count, Spacing::even, taken, rng);
  }

  Matrix points(space.dimension(), count + extra.cols());
  Vector weights = Vector::Zero(batch.weights.size() > 0 ? points.cols() : 0);
  for (Index j = 0; j < count; ++j) {
    points.col(j) = batch.points.col(kept[j]);
    if (weights.size() > 0) weights[j] = batch.weights[kept[j]];
  }
  points.rightCols(extra.cols()) = extra;
  batch.points = std::move(points);
  batch.weights = std::move(weights);

  // Added to, as a method may have had a part of its batch from `next_batch`.
  batch.diagnostics["fallback_points"] += static_cast<double>(tried.is_fallback ? batch.points.cols() : 0);
  batch.diagnostics["padded_points"] +=
      static_cast<double>(tried.is_fallback ? 0 : std::max<Index>(extra.cols() - batch.left_to_prior, 0));

  if (batch.points.cols() == 0) {
    batch.notices = {"Every point of the space has been tried."};
  } else if (batch.points.cols() < request.batch_size) {
    batch.notices.push_back(fmt::format("Only {} untried points are left, of the {} asked for.",
                                        batch.points.cols(), request.batch_size));
  }
  return batch;
}

/// Calls `use` with the request in another space, and with absent variables at rest as that space has them.
template <class Use>
Batch in_space(const Space& space, const Request& request, const Use& use) {
  History history = request.history;
  for (Matrix* points : {&history.points, &history.failed, &history.pending})
    *points = space.canonical(std::move(*points));
  return use(Request{space, history, request.goal, request.batch_size, request.state,
                     request.allow_replicates, &request.space});
}

Space space_of_batch(const Algorithm& algorithm, const Request& request, Rng& rng,
                     std::vector<std::string>& notices) {
  const History& history = request.history;
  if (algorithm.needs_signal() && has_signal(history)) {
    try {
      return with_shared_values(request, Sharing::by_model, rng);
    } catch (const NumericalError& error) {
      notices.push_back(
          fmt::format("The model failed ({}): the shared values are spread out.", error.what()));
    }
  }
  const bool is_first = history.points.cols() + history.failed.cols() + history.pending.cols() == 0;
  return with_shared_values(
      request, algorithm.needs_signal() || is_first ? Sharing::spread_out : Sharing::at_random, rng);
}

Batch sharing_batch(const Algorithm& algorithm, const Request& request, Rng& rng) {
  if (!has_shared_variables(request.space)) return full_batch(algorithm, request, rng);
  std::vector<std::string> notices;
  Stopwatch stopwatch;
  const Space held = space_of_batch(algorithm, request, rng, notices);
  const double seconds = stopwatch.lap();
  Batch batch =
      in_space(held, request, [&](const Request& within) { return full_batch(algorithm, within, rng); });
  const Indices order = grouped_by_shared_values(request.space, batch.points);
  batch.points = request.space.canonical(columns(batch.points, order));
  if (batch.weights.size() > 0) batch.weights = entries(batch.weights, order);
  batch.phase_seconds["sharing"] = seconds;
  batch.diagnostics["failed_sharing_models"] = static_cast<double>(notices.size());
  if (batch.points.cols() > 0 && batch.points.cols() < request.batch_size)
    batch.notices.back() += " Other shared values may have more.";
  batch.notices.insert(batch.notices.begin(), notices.begin(), notices.end());
  return batch;
}

}  // namespace

Batch next_batch(const Algorithm& algorithm, const Request& request, Rng& rng) {
  const SerialBlas serial;
  throw_if_stopped();
  const auto choose = [&](const Request& given) { return sharing_batch(algorithm, given, rng); };
  return request.space.has_conditions() ? in_space(request.space, request, choose) : choose(request);
}

PointSet excluded_points(const Request& request) {
  PointSet excluded(request.space.dimension());
  if (request.allow_replicates) return excluded;
  excluded.insert_all(request.history.points);
  excluded.insert_all(request.history.failed);
  excluded.insert_all(request.history.pending);
  return excluded;
}

Matrix initial_points(const Space& space, Index count, Rng& rng) {
  PointSet taken(space.dimension());
  if (count == 0 || !has_shared_variables(space))
    return fresh_points(space, count, Spacing::independent, taken, rng);
  const History none(space.dimension());
  const Space held =
      with_shared_values({.space = space, .history = none, .batch_size = count}, Sharing::at_random, rng);
  const Matrix points = fresh_points(held, count, Spacing::independent, taken, rng);
  return space.canonical(columns(points, grouped_by_shared_values(space, points)));
}

}  // namespace sober
