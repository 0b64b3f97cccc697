#pragma once

#include <vector>

#include "sober/space/constraints/polytope.hpp"

namespace sober {

/// The discrete variables that decide whether others have any room, as `used` does in `dose <= 5 * used`. A
/// switch has two values, or is an integer that bounds a continuous variable. The other variables are
/// amounts.
class Switches {
 public:
  struct Room {
    double low = 0;
    double high = 0;

    [[nodiscard]] bool is_open() const { return low < high; }
    /// Keeps the values for which coefficient × value ≤ bound.
    void limit(double coefficient, double bound);
    /// Keeps the whole numbers.
    void round_inward();
  };

  /// `polytope` must outlive it.
  explicit Switches(const Polytope& polytope);

  /// The amounts that switches can leave no room, or move to a range apart. Most polytopes have none.
  [[nodiscard]] const Indices& switched() const { return switched_; }
  [[nodiscard]] bool is_switch(Index i) const { return is_switch_[i]; }
  /// Those of `switched` whose room depends on this variable.
  [[nodiscard]] const Indices& amounts_under(Index i) const { return amounts_under_[i]; }
  /// The switches that have any.
  [[nodiscard]] const Indices& governing() const { return governing_; }

  /// What its range and the switches of x leave a variable. A governing switch has only its value in x.
  [[nodiscard]] Room room(Index amount, const Vector& x) const;
  /// Whether x leaves every continuous amount some room.
  [[nodiscard]] bool are_all_open(const Vector& x) const;
  /// Clears a feasible point of rounding errors, so that an unused amount is exactly 0.
  void settle(Vector& x) const;

 private:
  /// coefficient × amount + Σ weight × switch ≤ bound
  struct Link {
    double coefficient = 0;
    std::vector<LinearConstraint::Term> switches;
    double bound = 0;
  };

  void add_links(Index row);
  [[nodiscard]] Room least_room(Index amount) const;

  const Polytope& polytope_;
  std::vector<bool> is_switch_;
  std::vector<std::vector<Link>> links_;
  std::vector<Indices> amounts_under_;
  Indices switched_;
  Indices governing_;
};

/// The least that coefficient × value can be.
inline double least_product(double coefficient, double low, double high) {
  return coefficient == 0 ? 0 : coefficient * (coefficient > 0 ? low : high);
}

}  // namespace sober
