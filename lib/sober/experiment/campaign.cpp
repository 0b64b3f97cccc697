#include "sober/experiment/campaign.hpp"

#include <fmt/format.h>

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "sober/algorithms/evidence/infer_evidence.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

void check_asked_count(Index count) {
  if (count < 1) throw InputError("a batch must have at least 1 point, not " + std::to_string(count));
}

}  // namespace

Campaign::Campaign(Space space, Goal goal, std::shared_ptr<const Algorithm> algorithm,
                   CampaignOptions options)
    : space_(std::move(space)),
      goal_(goal),
      algorithm_(std::move(algorithm)),
      options_(options),
      history_(space_.dimension()) {
  if (const auto obstacle = algorithm_->obstacle(space_, goal_)) {
    throw InputError("the algorithm cannot be used on this problem: " + *obstacle);
  }
}

Batch Campaign::ask_initial(Index count) {
  check_asked_count(count);
  if (history_.points.cols() + history_.failed.cols() + history_.pending.cols() > 0) {
    throw InputError("the initial points must be asked for before any others are known");
  }
  Rng rng = Rng(options_.seed).derive("initial points");
  Batch batch;
  batch.points = initial_points(space_, count, rng);
  if (batch.points.cols() < count) {
    batch.notices.push_back(
        fmt::format("The space has only {} points, of the {} asked for.", batch.points.cols(), count));
  }
  add_pending(batch.points);
  return batch;
}

Batch Campaign::ask(Index count) {
  check_asked_count(count);
  Rng rng = Rng(options_.seed).derive("round", round_ + 1);
  const Request request{space_, history_, goal_, count, state_, options_.allow_replicates};
  Batch batch = next_batch(*algorithm_, request, rng);
  ++round_;
  state_ = batch.state;
  add_pending(batch.points);
  return batch;
}

void Campaign::tell(const MatrixView& points, const VectorView& values, const Vector& discrepancies) {
  check_points(points);
  if (values.size() != points.cols()) {
    throw InputError(fmt::format("{} values were told for {} points", values.size(), points.cols()));
  }
  Indices done;
  Indices failed;
  std::vector<double> scores;
  for (Index j = 0; j < values.size(); ++j) {
    const bool valid = std::isfinite(values[j]) || (goal_ == Goal::evidence && values[j] == -kInfinity);
    (valid ? done : failed).push_back(j);
    if (valid) scores.push_back(to_score(goal_, values[j]));
  }
  // Copied first, as `points` may be a view of the history's own pending points.
  const Matrix told = points;
  remove_pending(told);
  if (!done.empty()) history_.points = side_by_side(history_.points, columns(told, done));
  if (!failed.empty()) history_.failed = side_by_side(history_.failed, columns(told, failed));
  history_.scores = end_to_end(history_.scores, from_list(scores));
  if (discrepancies.size() == values.size())
    history_.discrepancies = end_to_end(history_.discrepancies, entries(discrepancies, done));
  if (history_.discrepancies.size() != history_.scores.size()) history_.discrepancies.resize(0);
}

std::optional<Inference> Campaign::infer() const {
  Rng rng = Rng(options_.seed).derive("inference", round_);
  return infer_evidence(*algorithm_, {space_, history_, goal_}, rng);
}

void Campaign::add_pending(const MatrixView& points) {
  check_points(points);
  if (points.cols() > 0) history_.pending = side_by_side(history_.pending, points);
}

void Campaign::resume_after(Index round, State state) {
  round_ = round;
  state_ = std::move(state);
}

void Campaign::check_points(const MatrixView& points) const {
  if (points.rows() != space_.dimension()) {
    throw InputError(
        fmt::format("points are columns of {} coordinates, not of {}", space_.dimension(), points.rows()));
  }
  // An old result may lie outside today's bounds, but a model cannot use a level that does not exist.
  for (Index j = 0; j < points.cols(); ++j) {
    for (Index i = 0; i < points.rows(); ++i) {
      const Variable& variable = space_.variable(i);
      const double x = points(i, j);
      const bool is_level = x == std::floor(x) && x >= variable.low && x <= variable.high;
      if (!std::isfinite(x) || (variable.log_scale && x <= 0) || (!variable.is_ordered() && !is_level)) {
        throw InputError(fmt::format("point {} has an impossible value of {}", j, variable.name));
      }
    }
  }
}

void Campaign::remove_pending(const MatrixView& points) {
  // A replicate may be pending twice, and each result settles one.
  PointSet told(space_.dimension());
  Indices results(points.cols() + history_.pending.cols(), 0);
  for (Index j = 0; j < points.cols(); ++j) ++results[told.insert(points.col(j)).first];
  Indices waiting;
  for (Index j = 0; j < history_.pending.cols(); ++j) {
    if (--results[told.insert(history_.pending.col(j)).first] < 0) waiting.push_back(j);
  }
  history_.pending = columns(history_.pending, waiting);
}

}  // namespace sober
