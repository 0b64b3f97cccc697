#include "sober/algorithms/streamed_batch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/algorithms/pool_shortlist.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/core/subsample.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/model/linear_screen.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/outputs/aims.hpp"

namespace sober {
namespace {

// The method's own model must have a real choice, and repeats of a structure take places too.
constexpr Index kShortlistedPerPick = 25;
// Methods also look for rows unlike any result, and judge by the pool which bits are common.
constexpr double kNovelShareOfShortlist = 0.1;
constexpr double kEvenShareOfStoredShortlist = 0.1;
// This bounds the memory of the fit, at 8 bytes for each bit that is on.
constexpr Subsample kScreenedResults = {.limit = 100'000, .best_share = 0.5};

/// Normal scores, with 0 for a result that lacks the objective.
Vector scores_of_losses(const VectorView& losses) {
  Indices known = first_indices(losses.size());
  std::erase_if(known, [&](Index j) { return !std::isfinite(losses[j]); });
  Vector scores = Vector::Zero(losses.size());
  if (!known.empty()) scores(known) = normal_scores(-entries(losses, known));
  return scores;
}

/// What is worth a model, a column for each. The first is the overall merit. Among several outputs, that puts
/// results which break a constraint last, and each objective has a column too, for the ends of the front.
Matrix screened_merits(const History& history) {
  if (!history.aims) return normal_scores(history.scores);
  const Matrix losses = history.aims->losses(history.outputs);
  Matrix merits = Matrix::Zero(losses.cols(), 1 + losses.rows());
  for (Index k = 0; k < losses.rows(); ++k) merits.col(1 + k) = scores_of_losses(losses.row(k).transpose());
  Vector overall = merits.rowwise().sum();
  const double span = overall.maxCoeff() - overall.minCoeff() + 1;
  for (const Index j : history.aims->counting(history.outputs)) overall[j] += span;
  merits.col(0) = normal_scores(overall);
  return merits;
}

/// A model for each merit, and a last one whose merit is to be unlike the results.
LinearScreen screen_of_history(const Pool& pool, const History& history, Rng& rng) {
  const Matrix merits = screened_merits(history);
  const Matrix points = side_by_side(history.points, history.failed);
  // With every value 1 and a prior mean of 0, a model's mean says how well the results cover a molecule.
  Matrix targets = Matrix::Constant(points.cols(), merits.cols() + 1, -1);
  for (Index k = 0; k < merits.cols(); ++k) {
    TrainingData data{history.points, merits.col(k)};
    data.add_failures(history.failed);
    targets.col(k) = data.values.array() - data.values.mean();
  }
  const Indices kept = kScreenedResults.of_values(targets.col(0), rng);
  const Matrix fitted = columns(points, kept);
  const PoolExcerpt results(pool, pool_positions(fitted));
  return fit_screen(*results.pool().molecules(), pool_positions(results.local(fitted)), rows(targets, kept));
}

/// With the tried positions, which ascend.
Indices screened_positions(const Request& request, const Indices& tried, Index length, Rng rng) {
  const Pool& pool = *request.space.pool();
  const LinearScreen screen = screen_of_history(pool, request.history, rng);
  const Index novel = part_of(length, kNovelShareOfShortlist);
  const Index even = part_of(length, kEvenShareOfStoredShortlist);
  const Index merits = screen.weights.cols() - 1;
  Indices counts(merits, (length - novel - even) / merits);
  counts.push_back(novel);
  Indices positions = spaced_positions(pool.size(), even, rng.uniform());
  positions.insert(positions.end(), tried.begin(), tried.end());
  for (const Indices& best : screen_store(*pool.store(), screen, counts, tried))
    positions.insert(positions.end(), best.begin(), best.end());
  return positions;
}

}  // namespace

Batch propose_from_store(const Algorithm& algorithm, const Request& request, Rng& rng) {
  const Stopwatch stopwatch;
  const Pool& pool = *request.space.pool();
  Indices tried = pool_positions(request.history.tried_points());
  std::ranges::sort(tried);
  tried.erase(std::unique(tried.begin(), tried.end()), tried.end());
  const Index length = std::max(pool.store()->shortlist(), kShortlistedPerPick * request.batch_size);
  const bool is_whole = pool.size() <= length + std::ssize(tried);
  const PoolExcerpt excerpt(pool, is_whole
                                      ? first_indices(pool.size())
                                      : screened_positions(request, tried, length, rng.derive("screen")));
  const double seconds = stopwatch.seconds();

  const History history = excerpt.local(request.history);
  Request within{excerpt.space(),    history,       request.goal,
                 request.batch_size, request.state, request.allow_replicates};
  if (!is_whole) forget_rows(within.state);
  Batch batch = algorithm.propose(within, rng);
  if (!is_whole) forget_rows(batch.state);
  batch.points = excerpt.whole(batch.points);
  if (batch.target_points.size() > 0) batch.target_points = excerpt.whole(batch.target_points);
  batch.phase_seconds["screening"] = seconds;
  batch.diagnostics["shortlist"] = static_cast<double>(excerpt.pool().size());
  return batch;
}

}  // namespace sober
