#pragma once

#include <memory>

#include "sober/algorithms/algorithm.hpp"
#include "sober/model/outputs/outlook.hpp"
#include "sober/space/frame.hpp"
#include "sober/space/point_metric.hpp"

namespace sober {

/// Models of the results nearest a good one, in a frame fitted to them. They resolve what is far too fine
/// for a model of the whole space, and the region shrinks as results gather in it.
class Neighbourhood {
 public:
  /// Null if the result `centre` is outside the request's space, if that has no distances to shrink, or if
  /// the results are still few. The request must outlive it. Throws NumericalError.
  static std::unique_ptr<Neighbourhood> of(const Request& request, const Bar& bar, Index centre,
                                           OutputModelOptions options, State& state, Rng& rng);
  /// `results` are nearest first.
  Neighbourhood(const Request& request, Bar bar, const Indices& results, const OutputModelOptions& options,
                State& state, Rng& rng);

  [[nodiscard]] const Matrix& points() const { return points_; }
  [[nodiscard]] const OutputModels& models() const { return models_; }
  [[nodiscard]] const Bar& bar() const { return bar_; }
  /// Whether its model of an output predicts its results clearly better than that of `others` does.
  [[nodiscard]] bool improves_on(const OutputModels& others, Index output) const;
  /// 0 within the region, and −∞ outside.
  [[nodiscard]] Vector log_membership(const Matrix& points) const;

 private:
  [[nodiscard]] Matrix pending_within(const History& history) const;

  const Space& space_;
  Indices results_;
  Matrix points_;
  PointMetric metric_;
  /// Squared, from the centre.
  double reach_;
  OutputModels models_;
  Bar bar_;
};

}  // namespace sober
