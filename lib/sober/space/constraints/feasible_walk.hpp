#pragma once

#include <utility>
#include <vector>

#include "sober/core/random.hpp"
#include "sober/space/constraints/elimination.hpp"

namespace sober {

/// Hit-and-run on the prior restricted to a polytope, with slice sampling (Neal, 2003) along each chord. A
/// move changes one free variable, or trades two so that a constraint's sum stays as it is: a thin feasible
/// set is crossed as quickly as a wide one. Moves keep the equalities, and keep discrete variables whole.
class FeasibleWalk {
 public:
  /// `polytope` must outlive it. No move changes a variable of `held`.
  FeasibleWalk(const Polytope& polytope, const Elimination& elimination, Rng& rng, Indices held = {});

  /// Moves a feasible point. A sweep is as many moves as there are variables.
  void advance(Vector& x, Index sweeps, Rng& rng) const;

 private:
  using Changes = std::vector<std::pair<Index, double>>;

  struct Move {
    /// For a step of 1. The first variable leads: the slice is sampled on its scale.
    Changes variables;
    Changes inequalities;
    bool whole_steps = false;
    bool flat_prior = true;
  };

  void add_move(Vector direction, Index leader);
  void add_trades(const Matrix& directions, const Indices& free, const Vector& normal, double share,
                  Rng& rng);
  [[nodiscard]] std::pair<double, double> chord(const Move& move, const Vector& x, const Vector& slack) const;
  [[nodiscard]] double draw_step(const Move& move, const Vector& x, const Vector& slack, Rng& rng) const;

  const Polytope& polytope_;
  Indices held_;
  std::vector<Move> moves_;
};

/// ln of the prior's density in the user's units, or of its mass; −∞ out of bounds.
double log_prior_by_value(const Polytope& polytope, Index i, double value);

}  // namespace sober
