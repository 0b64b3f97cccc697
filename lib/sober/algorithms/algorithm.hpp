#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/goal.hpp"
#include "sober/core/random.hpp"
#include "sober/core/types.hpp"
#include "sober/gp/posterior.hpp"
#include "sober/inference/estimate.hpp"
#include "sober/model/history.hpp"
#include "sober/space/space.hpp"

namespace sober {

struct Request {
  const Space& space;
  const History& history;
  Goal goal = Goal::maximize;
  Index batch_size = 1;
  State state = {};
  /// Whether a point that is done, failed or pending may be chosen again.
  bool allow_replicates = false;
  /// Where `space` is held to this batch's shared values, the space before that; otherwise null.
  const Space* whole_space = nullptr;
};

struct Batch {
  Matrix points;
  /// Quadrature weights, one a point; empty where the method has none.
  Vector weights;
  State state;
  /// Figures for the trace, such as `worst_case_error`.
  std::map<std::string, double> diagnostics;
  /// Seconds by phase, such as `fit`. Phases that run side by side are each counted in full.
  std::map<std::string, double> phase_seconds;
  /// Things that the user should be told, each a sentence.
  std::vector<std::string> notices;
  /// The weighted points that the batch stands for, SOBER's π; empty where the method has none. The trace
  /// holds measures of their spread, and the points themselves only with `record_target`.
  Matrix target_points = {};
  Vector target_weights = {};
  bool record_target = false;
  /// How many points the method means `next_batch` to draw evenly from the prior. Any more are padding.
  Index left_to_prior = 0;
};

/// A batch method. It holds only its options, so the same request and stream give the same batch.
class Algorithm {
 public:
  virtual ~Algorithm() = default;

  /// Why the method cannot be used on this space and goal, if so.
  [[nodiscard]] virtual std::optional<std::string> obstacle(const Space& /*space*/, Goal /*goal*/) const {
    return std::nullopt;
  }

  /// Whether `propose` needs results that differ. Until there are some, `next_batch` spreads the batch out.
  [[nodiscard]] virtual bool needs_signal() const { return true; }

  /// Call it through `next_batch`, which makes the batch full, legal and free of repeats.
  [[nodiscard]] virtual Batch propose(const Request& request, Rng& rng) const = 0;

  /// The evidence and the posterior, if the method estimates them. Call it through `infer_evidence`.
  [[nodiscard]] virtual std::optional<Inference> infer(const Request& /*request*/, Rng& /*rng*/) const {
    return std::nullopt;
  }

  /// The method's GP of the whole space, if it offers one. Its values are all the request's scores, under any
  /// warp that keeps their order. Call it through `forecast_values`.
  [[nodiscard]] virtual std::optional<Posterior> whole_model(const Request& /*request*/, Rng& /*rng*/) const {
    return std::nullopt;
  }

  /// Why the method cannot be used on a history that has `aims`, if so.
  [[nodiscard]] virtual std::optional<std::string> obstacle_to_aims() const {
    return "it seeks the least or the most of one objective, without outcome constraints. sober, sober-lfi, "
           "nsga2 and random take several outputs";
  }
};

}  // namespace sober
