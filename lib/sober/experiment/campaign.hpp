#pragma once

#include <cstdint>
#include <memory>
#include <stop_token>
#include <vector>

#include "sober/algorithms/algorithm.hpp"
#include "sober/model/forecast.hpp"
#include "sober/model/review.hpp"
#include "sober/outputs/front.hpp"

namespace sober {

struct CampaignOptions {
  std::uint64_t seed = 0;
  /// Whether a point that is done, failed or pending may be chosen again.
  bool allow_replicates = false;
  /// Whether `ask` allows for slips among the results, as `suggest` always does. It costs a further model a
  /// round.
  bool review_results = false;
  /// Whether results are told in the order in which they were measured.
  bool chronological = true;
  /// Each point of a batch comes this many times in a row, within the count that is asked for. What is left
  /// over of that count is not used.
  Index replicates = 1;
};

/// Ask for points, evaluate them however you like, and tell the values:
///
///     Campaign campaign(space, Goal::minimize, make_algorithm("sober", space, Goal::minimize));
///     for (int round = 0; round < 10; ++round) {
///       const Matrix points = campaign.ask(100).points;
///       campaign.tell(points, simulate(points));
///     }
///
/// Each round draws from a stream derived from (seed, round), so the same calls give the same points. A
/// campaign owns all that it refers to, and so does all that it returns: it may be copied, moved or ended at
/// any time.
class Campaign {
 public:
  Campaign(Space space, Goal goal, std::shared_ptr<const Algorithm> algorithm, CampaignOptions options = {});
  /// For several outputs (docs/outputs.md), whose results are told by `tell_outputs`.
  Campaign(Space space, const Aims& aims, std::shared_ptr<const Algorithm> algorithm,
           CampaignOptions options = {});

  /// Draws from the prior that depend on the seed alone, so that algorithms can be compared from one start.
  /// They are round 0, and are asked for first or not at all.
  Batch ask_initial(Index count);
  /// In their place where some results are known already: even draws that repeat none of those.
  Batch ask_further_initial(Index count);
  /// The next round's batch (see next_batch); empty once the space is exhausted. Its points are pending until
  /// they are told or abandoned. Once `stop` is requested, from any thread, it soon throws Stopped and
  /// leaves the campaign as it was.
  Batch ask(Index count, const std::stop_token& stop = {});

  /// For a campaign that is made anew from its results each time: a batch that depends on the seed and those
  /// results alone, or a space-filling design if there are none. It marks nothing as pending.
  [[nodiscard]] Batch suggest(Index count, const std::stop_token& stop = {}) const;

  /// Values are in the user's units and sign. One that is not finite is a failure, except −∞ under
  /// Goal::evidence. The points need not have been asked for. Throws InputError if the sizes do not fit.
  /// A simulator's `discrepancies` are used only if every result comes with one. `errors` are standard
  /// errors, NaN where there is none; the larger one is, the less its result counts.
  void tell(const MatrixView& points, const VectorView& values, const Vector& discrepancies = {},
            const Vector& errors = {});
  /// A column of outputs for each point, in the order of Aims::names. NaN stands for one that is not known,
  /// and an infinity for an assay that failed, so that its like are chosen less. A point with no finite
  /// output has failed. To add a late assay, tell the point again with NaN for what it already has. `errors`
  /// is empty, or of the same shape.
  void tell_outputs(const MatrixView& points, const MatrixView& outputs, const Matrix& errors = {});
  /// Under Goal::evidence, what the results so far say of the evidence and the posterior (see
  /// infer_evidence).
  [[nodiscard]] std::optional<Inference> infer(const std::stop_token& stop = {}) const;

  /// The results that look like slips, and more (see review_results). It is worked out once for each `tell`.
  [[nodiscard]] Review review(const std::stop_token& stop = {}) const;
  /// The result to trust if values are noisy (see sober::recommend).
  [[nodiscard]] std::optional<Recommendation> recommend(const std::stop_token& stop = {}) const;
  /// What a new measurement would give at any points, legal or not (see forecast_values). Each call fits the
  /// model, so ask for all points at once. Throws InputError if there is a `prediction_obstacle`, and
  /// NumericalError if the fit fails.
  [[nodiscard]] Forecast predict(const MatrixView& points, const std::stop_token& stop = {}) const;
  /// The same for any one of several outputs; `predict` is that of the first.
  [[nodiscard]] Forecast predict_output(Index output, const MatrixView& points,
                                        const std::stop_token& stop = {}) const;
  /// Why the results are too few for `predict`, or for `predict_output`, if so.
  [[nodiscard]] std::optional<std::string> prediction_obstacle(Index output = 0) const;
  /// With aims, the front of the legal results as they were measured. Throws InputError without aims.
  [[nodiscard]] Front front() const;
  /// The front to trust if values are noisy, or else nothing (see judged_front). Throws NumericalError.
  [[nodiscard]] std::vector<FrontPoint> recommend_front(const std::stop_token& stop = {}) const;
  /// Marks points that are being evaluated, though this object did not ask for them.
  void add_pending(const MatrixView& points);
  /// Forgets pending points that will never have a result. Unlike failures, they say nothing of their place,
  /// and may be chosen again. Throws InputError, and changes nothing, if one is not pending.
  void abandon(const MatrixView& points);

  /// To go on from an earlier process, tell its results, then give its last round and that batch's state.
  void resume_after(Index round, State state);

  [[nodiscard]] const Space& space() const { return *space_; }
  [[nodiscard]] Goal goal() const { return goal_; }
  [[nodiscard]] const History& history() const { return history_; }
  /// The last round that was asked for.
  [[nodiscard]] Index round() const { return round_; }

 private:
  struct CachedReview;

  [[nodiscard]] Batch choose(const Request& request, bool reviewed, const Rng& rng,
                             const std::stop_token& stop) const;
  [[nodiscard]] Batch choose_seen(const Request& request, bool reviewed, const Rng& rng,
                                  const std::stop_token& stop) const;
  /// The history, with the review's values.
  [[nodiscard]] History trusted_history(const std::stop_token& stop) const;
  void check_output(Index output) const;
  void check_points(const MatrixView& points) const;
  [[nodiscard]] Index known_points() const;
  /// The columns of the pending points that are left once each of `points` has settled one.
  [[nodiscard]] Indices pending_without(const MatrixView& points) const;

  /// Shared with the models that `infer` returns.
  std::shared_ptr<const Space> space_;
  Goal goal_;
  std::shared_ptr<const Algorithm> algorithm_;
  CampaignOptions options_;
  History history_;
  std::shared_ptr<CachedReview> review_;
  State state_;
  Index round_ = 0;
};

}  // namespace sober
