#pragma once

#include <vector>

#include "sober/sampling/proposal.hpp"
#include "sober/space/frame.hpp"

namespace sober {

/// Equally likely components, plus a share of the prior. A component is a point whose ordered variables get
/// Gaussian jitter, and whose unordered ones are each redrawn with some probability.
struct Mixture {
  /// What becomes of jitter that crosses a bound. Rejection keeps the density exact, but wastes most draws
  /// near a corner in many dimensions. Folding reflects it, or stops it on the bound if the centre lies
  /// there, so that an optimum on a face can be refined; the density then ignores the folded mass.
  enum class Edges { reject, fold };

  const Space& space;
  Frame frame;
  Edges edges = Edges::fold;
  double prior_share = 0;
  /// For each unordered variable, the positive probabilities with which its levels are redrawn.
  std::vector<Vector> level_laws = prior_level_laws(space);

  /// One column, or entry, a component. Scales are the jitter's deviations in the frame's coordinates.
  Matrix centres = {};
  Vector scales = {};
  Vector redraw_rates = {};

  /// `sources` receives each draw's component, or −1 for the prior.
  Draws draw(Index count, Rng& rng, Indices& sources) const;
  [[nodiscard]] Vector log_density(const MatrixView& points) const;

  static std::vector<Vector> prior_level_laws(const Space& space);
  /// The weighted frequencies of each unordered variable's levels, mixed with `prior_share` of its prior.
  static std::vector<Vector> fitted_level_laws(const Space& space, const Matrix& points,
                                               const Vector& weights, double prior_share);
};

}  // namespace sober
