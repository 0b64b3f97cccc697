#include "sober/experiment/campaign.hpp"

#include <fmt/format.h>

#include <atomic>
#include <cmath>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "sober/algorithms/evidence/infer_evidence.hpp"
#include "sober/algorithms/forecast_values.hpp"
#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/reviewed_batch.hpp"
#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/stop.hpp"
#include "sober/experiment/replicates.hpp"
#include "sober/model/outputs/outlook.hpp"
#include "sober/model/outputs/output_history.hpp"
#include "sober/space/outside_points.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

/// Leaves the whole batch to be drawn evenly from the prior.
class SpaceFillingDesign final : public Algorithm {
 public:
  [[nodiscard]] bool needs_signal() const override { return false; }
  [[nodiscard]] Batch propose(const Request& request, Rng& /*rng*/) const override {
    Batch batch;
    batch.left_to_prior = request.batch_size;
    return batch;
  }
};

bool has_errors(const History& history) {
  return history.errors.size() > 0 || history.output_errors.size() > 0;
}

History seen_alone(const History& history, Index output) {
  return history.aims ? history_of_output(history, output) : history;
}

}  // namespace

struct Campaign::CachedReview {
  std::mutex lock;
  std::optional<Review> review;
  std::atomic<bool> is_ready = false;
};

Campaign::Campaign(Space space, Goal goal, std::shared_ptr<const Algorithm> algorithm,
                   CampaignOptions options)
    : space_(std::make_shared<const Space>(std::move(space))),
      goal_(goal),
      algorithm_(std::move(algorithm)),
      options_(options),
      history_(space_->dimension()),
      review_(std::make_shared<CachedReview>()) {
  history_.is_chronological = options.chronological;
  if (!algorithm_) throw InputError("a campaign needs an algorithm");
  if (options.replicates < 1) throw InputError("replicates must be at least 1");
  if (options.replicates > 1 && goal == Goal::evidence)
    throw InputError(
        "replicates are of no use for the evidence, which is estimated from exact log-likelihoods");
  if (const auto obstacle = algorithm_->obstacle(*space_, goal_)) {
    throw InputError("the algorithm cannot be used on this problem: " + *obstacle);
  }
}

Campaign::Campaign(Space space, const Aims& aims, std::shared_ptr<const Algorithm> algorithm,
                   CampaignOptions options)
    : Campaign(std::move(space), aims.goal(), std::move(algorithm), options) {
  history_.aims = std::make_shared<const Aims>(aims);
  history_.outputs.resize(aims.output_count(), 0);
  if (const auto obstacle = aims.is_plain() ? std::nullopt : algorithm_->obstacle_to_aims())
    throw InputError("the algorithm cannot be used on this problem: " + *obstacle);
}

Batch Campaign::ask_initial(Index count) {
  const Index distinct = points_within(count, options_.replicates);
  if (known_points() > 0) {
    throw InputError("the initial points must be asked for before any others are known");
  }
  Rng rng = Rng(options_.seed).derive("initial points");
  Batch batch;
  batch.points = initial_points(*space_, distinct, rng);
  if (batch.points.cols() < distinct) {
    batch.notices.push_back(
        fmt::format("The space has only {} points, of the {} asked for.", batch.points.cols(), distinct));
  }
  replicate_points(batch, options_.replicates);
  note_spare_rows(batch, count, options_.replicates);
  add_pending(batch.points);
  return batch;
}

Batch Campaign::ask_further_initial(Index count) {
  Rng rng = Rng(options_.seed).derive("further initial points", known_points());
  const Request request{*space_, history_, goal_, points_within(count, options_.replicates)};
  Batch batch = next_batch(SpaceFillingDesign(), request, rng);
  replicate_points(batch, options_.replicates);
  add_pending(batch.points);
  return batch;
}

Batch Campaign::ask(Index count, const std::stop_token& stop) {
  const Index distinct = points_within(count, options_.replicates);
  const Rng rng = Rng(options_.seed).derive("round", round_ + 1);
  const Request request{*space_, history_, goal_, distinct, state_, options_.allow_replicates};
  Batch batch = choose(request, options_.review_results || has_errors(history_), rng, stop);
  replicate_points(batch, options_.replicates);
  if (round_ == 0) note_spare_rows(batch, count, options_.replicates);
  ++round_;
  state_ = batch.state;
  add_pending(batch.points);
  return batch;
}

Batch Campaign::suggest(Index count, const std::stop_token& stop) const {
  const Index distinct = points_within(count, options_.replicates);
  const StopScope scope(stop);
  // The number of points stands in for that of the round, so that more results never meet the same draws
  // again.
  Rng rng = Rng(options_.seed).derive("suggest", known_points());
  const Request request{*space_, history_, goal_, distinct, {}, options_.allow_replicates};
  Batch batch =
      known_points() == 0 ? next_batch(SpaceFillingDesign(), request, rng) : choose(request, true, rng, stop);
  replicate_points(batch, options_.replicates);
  note_spare_rows(batch, count, options_.replicates);
  return batch;
}

Batch Campaign::choose(const Request& request, bool reviewed, const Rng& rng,
                       const std::stop_token& stop) const {
  if (!history_.aims || !history_.aims->is_plain()) return choose_seen(request, reviewed, rng, stop);
  const History plain = history_of_output(history_, 0);
  return choose_seen({*space_, plain, goal_, request.batch_size, request.state, request.allow_replicates},
                     reviewed, rng, stop);
}

Batch Campaign::choose_seen(const Request& request, bool reviewed, const Rng& rng,
                            const std::stop_token& stop) const {
  const StopScope scope(stop);
  Rng stream = rng;
  if (!reviewed || !algorithm_->needs_signal()) return next_batch(*algorithm_, request, stream);
  // A review mostly changes nothing. Another thread may be at it, and this one need not wait to find that
  // out.
  std::optional<Batch> batch;
  if (!review_->is_ready && !has_errors(history_)) batch = next_batch(*algorithm_, request, stream);
  Review found = review(stop);
  if (history_.aims && !request.history.aims) found = review_of_output(found, history_, 0);
  stream = rng;
  if (!batch || found.changes_results()) batch = reviewed_batch(*algorithm_, request, found, stream);
  if (!found.failure.empty())
    batch->notices.push_back(
        "The results could not be checked for slips, or weighed by their errors: " + found.failure + ".");
  return std::move(*batch);
}

void Campaign::tell(const MatrixView& points, const VectorView& values, const Vector& discrepancies,
                    const Vector& errors) {
  if (history_.aims) {
    const Vector failing = values.array().isFinite().select(values, kInfinity);
    return tell_outputs(points, failing.transpose(),
                        errors.size() > 0 ? Matrix(errors.transpose()) : Matrix());
  }
  check_points(points);
  if (values.size() != points.cols()) {
    throw InputError(fmt::format("{} values were told for {} points", values.size(), points.cols()));
  }
  if (errors.size() > 0 && (errors.size() != values.size() || (errors.array() < 0).any()))
    throw InputError("there must be one error for each value, or none, and no error may be negative");
  Indices done;
  Indices failed;
  std::vector<double> scores;
  for (Index j = 0; j < values.size(); ++j) {
    const bool valid = std::isfinite(values[j]) || (goal_ == Goal::evidence && values[j] == -kInfinity);
    (valid ? done : failed).push_back(j);
    if (valid) scores.push_back(to_score(goal_, values[j]));
  }
  // Copied first, as `points` may be a view of the history's own pending points.
  const Matrix told = space_->canonical(points);
  history_.pending = columns(history_.pending, pending_without(told));
  if (!done.empty()) history_.points = side_by_side(history_.points, columns(told, done));
  if (!failed.empty()) history_.failed = side_by_side(history_.failed, columns(told, failed));
  if (errors.size() > 0 || history_.errors.size() > 0) {
    const auto or_unknown = [](const Vector& known, Index size) {
      return known.size() > 0 ? known : Vector::Constant(size, std::nan(""));
    };
    history_.errors = end_to_end(or_unknown(history_.errors, history_.scores.size()),
                                 entries(or_unknown(errors, values.size()), done));
  }
  review_ = std::make_shared<CachedReview>();
  history_.scores = end_to_end(history_.scores, from_list(scores));
  if (discrepancies.size() == values.size())
    history_.discrepancies = end_to_end(history_.discrepancies, entries(discrepancies, done));
  if (history_.discrepancies.size() != history_.scores.size()) history_.discrepancies.resize(0);
}

void Campaign::tell_outputs(const MatrixView& points, const MatrixView& outputs, const Matrix& errors) {
  const Index wanted = history_.aims ? history_.aims->output_count() : 1;
  if (outputs.rows() != wanted || outputs.cols() != points.cols()) {
    throw InputError(fmt::format("the outputs must be {} × {}, a column for each point, and not {} × {}",
                                 wanted, points.cols(), outputs.rows(), outputs.cols()));
  }
  if (errors.size() > 0 &&
      (errors.rows() != wanted || errors.cols() != points.cols() || (errors.array() < 0).any()))
    throw InputError("there must be one error for each value, or none, and no error may be negative");
  if (!history_.aims) return tell(points, outputs.row(0).transpose(), {}, errors.reshaped());
  check_points(points);
  const Matrix told = space_->canonical(points);
  history_.pending = columns(history_.pending, pending_without(told));
  add_results(history_, told, outputs, errors);
  review_ = std::make_shared<CachedReview>();
}

std::optional<Inference> Campaign::infer(const std::stop_token& stop) const {
  const StopScope scope(stop);
  Rng rng = Rng(options_.seed).derive("inference", round_);
  std::optional<Inference> inference = infer_evidence(*algorithm_, {*space_, history_, goal_}, rng);
  if (inference && inference->log_likelihood) {
    inference->log_likelihood = [space = space_, algorithm = algorithm_,
                                 model = std::move(inference->log_likelihood)](const Matrix& points) {
      return model(points);
    };
  }
  return inference;
}

Review Campaign::review(const std::stop_token& stop) const {
  const StopScope scope(stop);
  const std::scoped_lock lock(review_->lock);
  if (!review_->review)
    review_->review =
        history_.aims ? review_outputs(*space_, history_) : review_results(*space_, history_, goal_);
  review_->is_ready = true;
  return *review_->review;
}

std::optional<Recommendation> Campaign::recommend(const std::stop_token& stop) const {
  return review(stop).recommended;
}

History Campaign::trusted_history(const std::stop_token& stop) const {
  History trusted = history_;
  Review found = review(stop);
  if (found.scores.size() > 0) trusted.scores = std::move(found.scores);
  if (found.outputs.size() > 0) trusted.outputs = std::move(found.outputs);
  return trusted;
}

Forecast Campaign::predict(const MatrixView& points, const std::stop_token& stop) const {
  return predict_output(0, points, stop);
}

Forecast Campaign::predict_output(Index output, const MatrixView& points, const std::stop_token& stop) const {
  check_points(points);
  if (const auto obstacle = prediction_obstacle(output)) throw InputError(*obstacle);
  const StopScope scope(stop);
  History history = seen_alone(trusted_history(stop), output);
  // Without its one suspect, a history may have no two results that differ.
  if (forecast_obstacle(history)) history = seen_alone(history_, output);
  Rng rng = Rng(options_.seed).derive("predict");
  const Goal goal = history_.aims ? goal_of_output(*history_.aims, output) : goal_;
  return forecast_values(*algorithm_, {*space_, history, goal}, space_->canonical(points), rng);
}

std::optional<std::string> Campaign::prediction_obstacle(Index output) const {
  check_output(output);
  return forecast_obstacle(seen_alone(history_, output));
}

Front Campaign::front() const {
  if (!history_.aims) throw InputError("only a campaign with aims has a front");
  const Indices legal = sides_of(*space_, history_.points).inside;
  Front found(history_.aims);
  found.add(columns(history_.points, legal), columns(history_.outputs, legal));
  return found;
}

std::vector<FrontPoint> Campaign::recommend_front(const std::stop_token& stop) const {
  if (!history_.aims) return {};
  const StopScope scope(stop);
  return judged_front(*space_, trusted_history(stop));
}

void Campaign::add_pending(const MatrixView& points) {
  check_points(points);
  if (points.cols() > 0) history_.pending = side_by_side(history_.pending, space_->canonical(points));
}

void Campaign::abandon(const MatrixView& points) {
  check_points(points);
  const Indices waiting = pending_without(space_->canonical(points));
  if (const Index unknown = points.cols() + std::ssize(waiting) - history_.pending.cols(); unknown > 0)
    throw InputError(fmt::format("of the {} points to abandon, {} are not pending", points.cols(), unknown));
  history_.pending = columns(history_.pending, waiting);
}

void Campaign::resume_after(Index round, State state) {
  round_ = round;
  state_ = std::move(state);
}

void Campaign::check_output(Index output) const {
  if (output < 0 || output >= (history_.aims ? history_.aims->output_count() : 1))
    throw InputError(fmt::format("there is no output {}", output));
}

void Campaign::check_points(const MatrixView& points) const {
  if (points.rows() != space_->dimension()) {
    throw InputError(
        fmt::format("points are columns of {} coordinates, not of {}", space_->dimension(), points.rows()));
  }
  const Matrix resting = space_->canonical(points);
  for (Index j = 0; j < points.cols(); ++j) {
    if (const auto name = space_->impossible_variable(resting.col(j)))
      throw InputError(fmt::format("point {} has an impossible value of {}", j, *name));
  }
}

Index Campaign::known_points() const {
  return history_.points.cols() + history_.failed.cols() + history_.pending.cols();
}

Indices Campaign::pending_without(const MatrixView& points) const {
  // A replicate may be pending twice, and each result settles one.
  PointSet told(space_->dimension());
  Indices results(points.cols() + history_.pending.cols(), 0);
  for (Index j = 0; j < points.cols(); ++j) ++results[told.insert(points.col(j)).first];
  Indices waiting;
  for (Index j = 0; j < history_.pending.cols(); ++j) {
    if (--results[told.insert(history_.pending.col(j)).first] < 0) waiting.push_back(j);
  }
  return waiting;
}

}  // namespace sober
