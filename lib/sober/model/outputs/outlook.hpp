#pragma once

#include <utility>
#include <vector>

#include "sober/model/outputs/output_models.hpp"
#include "sober/model/outputs/ranked_results.hpp"
#include "sober/outputs/front.hpp"
#include "sober/outputs/standings.hpp"

namespace sober {

/// What a new result must beat.
struct Bar {
  Standings standings;
  /// The front, and a column for each `worst`, which is −∞ in the other rows (see Gaps).
  Matrix front;
  /// The history's positions of the results on it, the widest apart first. Empty until one is feasible.
  Indices leaders;
};

/// What a history with aims says of the whole space. Both must outlive it.
class Outlook {
 public:
  /// Only the results within `space` can set a bar. Throws NumericalError.
  Outlook(const Space& space, const History& history, const OutputModelOptions& options, State& state,
          Rng& rng);

  [[nodiscard]] const OutputModels& models() const { return models_; }
  /// Up to `count` of the results that were measured on or near the front, whatever the models say.
  [[nodiscard]] Indices elite(Index count) const;
  /// The output whose model fails to predict the largest share of its variance, and that share.
  [[nodiscard]] std::pair<Index, double> least_explained() const;

  [[nodiscard]] Bar bar(bool as_compromise) const;
  /// The front of the complete results, with the models' outputs in place of the measured ones.
  [[nodiscard]] std::vector<FrontPoint> front() const;

 private:
  const History& history_;
  RankedResults ranked_;
  OutputModels models_;
  /// The results that might be on the front, and what the models make of them.
  Indices contenders_;
  Matrix believed_;
  /// Positions among those.
  Indices legal_;
};

/// The front to trust when values are noisy, for the measured one is then partly luck. It depends on the
/// results alone. It is empty if there are under 10, if no output is noisy, or if no result is believed to be
/// feasible. Throws NumericalError.
std::vector<FrontPoint> judged_front(const Space& space, const History& history);

}  // namespace sober
