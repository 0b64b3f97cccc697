#pragma once

#include <vector>

#include "sober/core/random.hpp"
#include "sober/space/constraints/switches.hpp"

namespace sober {

/// Switches cut a polytope into parts that no straight move joins, as a switch cannot go off while its amount
/// is in use. This walk jumps between them: it throws up to two switches, draws their amounts and a few
/// others afresh, and accepts that by the rule of Metropolis, Hastings and Green (1995).
class SwitchWalk {
 public:
  /// `polytope` and `switches` must outlive it. `start` is any feasible point.
  SwitchWalk(const Polytope& polytope, const Switches& switches, Vector start, Rng& rng);

  /// Moves a feasible point. A sweep is about as many jumps as there are switches.
  void advance(Vector& x, Index sweeps, Rng& rng) const;
  /// Whether the constraints never leave all continuous amounts room at once. The restricted prior then has
  /// no density, and each amount gets a lump of weight where it is unused.
  [[nodiscard]] bool has_lumps() const { return has_lumps_; }

 private:
  struct Jump;

  bool throw_switches(Jump& jump, Rng& rng) const;
  void choose_amounts(Jump& jump, Rng& rng) const;
  bool redraw_amounts(Jump& jump, const Vector& x, Rng& rng) const;
  [[nodiscard]] bool holds(Index row, const Vector& x) const;
  [[nodiscard]] Index count_live_equalities(const Indices& rows, const Vector& x) const;
  [[nodiscard]] double usable_share(Index amount) const;

  const Polytope& polytope_;
  const Switches& switches_;
  /// Neither has fixed variables.
  Indices movable_switches_;
  Indices amounts_;
  std::vector<bool> has_amounts_;
  Index most_companions_ = 1;
  Vector log_unused_;
  bool has_lumps_ = false;
};

}  // namespace sober
