#pragma once

#include <vector>

#include "sober/core/random.hpp"
#include "sober/space/constraints/switches.hpp"

namespace sober {

/// A way to draw a few amounts afresh while the rest of a point is held. Amounts without room take their one
/// value, equalities are solved for as many as they fix, and the others are uniform over what the rows allow.
class AmountBlock {
 public:
  /// `rows` has every row that involves one of `amounts`. The values of those in x do not matter.
  AmountBlock(const Polytope& polytope, const Switches& switches, const Indices& amounts, const Indices& rows,
              const Vector& x);

  /// Overwrites the amounts of x, which may then break rows. False if there is nothing to draw from.
  bool draw(Vector& x, Rng& rng) const;
  /// ln (prior / the density of `draw`) for these amounts of x. `log_unused` has the prior weight of each
  /// continuous variable where it has no room.
  [[nodiscard]] double log_weight(const Vector& x, const Vector& log_unused) const;
  /// How many continuous amounts the equalities fix.
  [[nodiscard]] Index solved_count() const { return solved_count_; }

 private:
  struct Member {
    Index variable = 0;
    Switches::Room room;
    /// The part of `room` that the rows allow.
    Switches::Room allowed;
    /// The row of `system_` that is solved for it, or −1.
    Index equation = -1;
  };

  void narrow(Index row, double sign, double rest);
  void eliminate();

  const Polytope& polytope_;
  std::vector<Member> open_;
  std::vector<Member> closed_;
  /// A row for each equality: the coefficients of `open_`, then what they must add up to.
  Matrix system_;
  double log_determinant_ = 0;
  Index solved_count_ = 0;
};

}  // namespace sober
