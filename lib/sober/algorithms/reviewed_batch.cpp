#include "sober/algorithms/reviewed_batch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/shared_values.hpp"
#include "sober/core/selection.hpp"
#include "sober/model/suspects.hpp"
#include "sober/outputs/aims.hpp"
#include "sober/space/outside_points.hpp"

namespace sober {
namespace {

// A check is wasted if the suspect was a slip, so there is at most one in so many points.
constexpr Index kPointsACheck = 12;
// In unit coordinates: well within any peak that a search could climb.
constexpr double kCheckJitter = 0.005;
constexpr int kCheckAttempts = 20;

std::optional<Vector> point_beside(const Request& request, const Vector& point, const PointSet& taken,
                                   Rng& rng) {
  const Space& space = request.space;
  if (request.allow_replicates && !space.violation(point)) return point;
  const Index size = std::ssize(space.ordered());
  if (!space.has_geometry() || size == 0) return std::nullopt;
  for (int attempt = 0; attempt < kCheckAttempts; ++attempt) {
    Vector moved =
        with_ordered_units(space, point, ordered_units(space, point) + kCheckJitter * rng.normal(size, 1));
    if (moved == point) {
      const Index i = space.ordered()[rng.below(size)];
      moved[i] = space.variable(i).neighbour(point[i], rng.uniform() < 0.5 ? -1 : 1).value_or(point[i]);
    }
    if (!space.violation(moved) && !taken.contains(moved) && !close_neighbours(space, moved, point).empty())
      return moved;
  }
  return std::nullopt;
}

bool would_join_front(const VectorView& outputs, const History& trusted, const Indices& legal) {
  const Aims& aims = *trusted.aims;
  const Vector losses = aims.losses(outputs);
  return aims.counts(outputs) && std::ranges::none_of(legal, [&](Index j) {
           return aims.counts(trusted.outputs.col(j)) &&
                  (aims.losses(trusted.outputs.col(j)).array() <= losses.array()).all();
         });
}

}  // namespace

Batch reviewed_batch(const Algorithm& algorithm, const Request& request, const Review& review, Rng& rng) {
  if (!review.changes_results()) return next_batch(algorithm, request, rng);
  const Space& space = request.space;
  History history = request.history;
  if (history.aims) {
    history.outputs = review.outputs;
  } else {
    history.scores = review.scores;
  }
  const Indices legal = sides_of(space, history.points).inside;
  const double best = legal.empty() ? kInfinity : entries(history.scores, legal).maxCoeff();
  const Matrix known = history.tried_points();
  PointSet taken = excluded_points(request);
  Rng stream = rng.derive("checks");
  Matrix checks(space.dimension(), 0);
  for (const Suspect& suspect : review.suspects) {
    const bool would_be_best =
        std::ranges::binary_search(legal, suspect.result) &&
        (history.aims ? would_join_front(request.history.outputs.col(suspect.result), history, legal)
                      : request.history.scores[suspect.result] > best);
    // A close neighbour has either spoken against it, or soon will.
    if (!would_be_best || !close_neighbours(space, known, suspect.point, suspect.result).empty()) continue;
    // The suspect's shared values need not be the batch's.
    const bool has_room = checks.cols() < request.batch_size / kPointsACheck && !has_shared_variables(space);
    if (const auto check = has_room ? point_beside(request, suspect.point, taken, stream) : std::nullopt) {
      taken.insert(*check);
      checks = side_by_side(checks, *check);
    } else if (!history.aims) {
      history.scores[suspect.result] = best;
    }
  }

  history.pending = side_by_side(history.pending, checks);
  Batch batch = next_batch(algorithm,
                           {space, history, request.goal, request.batch_size - checks.cols(), request.state,
                            request.allow_replicates},
                           rng);
  batch.points = side_by_side(checks, batch.points);
  if (batch.weights.size() > 0) batch.weights = end_to_end(Vector::Zero(checks.cols()), batch.weights);
  batch.diagnostics["suspect_results"] = static_cast<double>(review.suspects.size());
  if (checks.cols() == 1)
    batch.notices.emplace_back(
        "The batch's first point lies beside a suspect result, to see whether that is real.");
  if (checks.cols() > 1)
    batch.notices.push_back(
        fmt::format("The batch's first {} points lie beside suspect results, to see whether those are real.",
                    checks.cols()));
  return batch;
}

}  // namespace sober
