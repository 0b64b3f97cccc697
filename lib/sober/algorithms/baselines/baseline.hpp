#pragma once

#include <functional>
#include <optional>
#include <string>

#include "sober/algorithms/baselines/model.hpp"
#include "sober/gp/rank_one_updates.hpp"
#include "sober/model/pool_model.hpp"
#include "sober/space/point_set.hpp"

namespace sober::baselines {

/// What all baselines share. docs/baselines.md describes each option.
struct BaselineOptions {
  ModelOptions model = {};
  /// In place of `model`, on a pool.
  PoolModelOptions pool_model = {};
  /// How many points one search of the space yields for the method to choose among.
  Index candidates = 1500;
  /// The batch is chosen in this many parts, each after a search that knows the parts before it.
  Index searches = 1;

  /// The defaults of the methods that choose one point after another.
  static BaselineOptions sequential() { return {.candidates = 800, .searches = 4}; }

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// A batch in the making.
class Round {
 public:
  /// Only the latest this many pending or chosen points are conditioned on, as the cost grows as their cube.
  static constexpr Index kMostRemembered = 2000;
  /// A larger batch takes more searches.
  static constexpr Index kLargestPart = 500;
  /// However few candidates were asked for, each point has some to be chosen from.
  static constexpr Index kLeastCandidatesAPoint = 4;

  /// All three must outlive it.
  Round(const Request& request, const BaselineOptions& options, const FittedModel& model);

  [[nodiscard]] const Request& request() const { return request_; }
  [[nodiscard]] const Space& space() const { return request_.space; }
  [[nodiscard]] const FittedModel& model() const { return model_; }
  [[nodiscard]] const Posterior& posterior() const { return model_.posterior; }
  /// How many candidates to seek for a part of `count` points.
  [[nodiscard]] Index candidates_for(Index count) const;
  /// The points that may not be chosen.
  [[nodiscard]] const PointSet& taken() const { return taken_; }
  /// The pending points, then the batch so far; the latest kMostRemembered of them.
  [[nodiscard]] Matrix chosen() const;
  [[nodiscard]] const Matrix& batch() const { return batch_; }
  /// How many points the batch still lacks.
  [[nodiscard]] Index missing() const { return request_.batch_size - batch_.cols(); }

  void add(const MatrixView& points);
  /// Adds part(count), which gives at most `count` points, until the batch is full or it gives none.
  void fill(const std::function<Matrix(Index count)>& part);

 private:
  const Request& request_;
  const BaselineOptions& options_;
  const FittedModel& model_;
  PointSet taken_;
  Matrix batch_;
};

/// A method that fits one GP to the history and chooses the batch from it.
class Baseline : public Algorithm {
 public:
  explicit Baseline(const BaselineOptions& options) : options_(options) { options.validate(); }

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;

 private:
  /// Why the method cannot work on a pool, if so.
  [[nodiscard]] virtual std::optional<std::string> pool_obstacle() const { return std::nullopt; }
  virtual void choose(Round& round, Rng& rng) const = 0;

  BaselineOptions options_;
};

inline constexpr const char* kOptimisesOnly = "it seeks an optimum, and does not estimate the evidence";

using sober::pick_in_turn;

}  // namespace sober::baselines
