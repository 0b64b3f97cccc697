#pragma once

#include <optional>
#include <vector>

#include "sober/space/constraint.hpp"
#include "sober/space/variable.hpp"

namespace sober {

/// Throws InputError for a constraint on a categorical variable or with a number that is not finite.
void check_constraint_terms(const std::vector<Variable>& all, const LinearConstraint& constraint);

/// Constraints as rows normalᵀ x ≤ bound or = bound, over only the variables that they involve.
struct Polytope {
  /// Throws as `check_constraint_terms` does.
  Polytope(const std::vector<Variable>& all, const std::vector<LinearConstraint>& constraints);

  [[nodiscard]] Index size() const { return low.size(); }
  [[nodiscard]] Index row_count() const { return bounds.size(); }
  [[nodiscard]] bool is_discrete(Index i) const { return variables[i].is_discrete(); }

  /// By how much x breaks a row; not above 0 if it holds.
  [[nodiscard]] double excess(Index row, const Vector& x) const;
  /// The size of the row's terms at x, which rounding errors are in proportion to.
  [[nodiscard]] double magnitude(Index row, const Vector& x) const;
  /// The first row that x breaks by more than rounding explains.
  [[nodiscard]] std::optional<Index> broken_row(const Vector& x) const;
  /// The change in variable i for a change of 1 in its unit coordinate, at this value.
  [[nodiscard]] double slope(Index i, double value) const;

  /// Where its variables stand in the space.
  Indices positions;
  std::vector<Variable> variables;
  Vector low;
  Vector high;
  /// The range of each variable, or of the bulk of its prior.
  Vector widths;

  /// size() × row_count()
  Matrix normals;
  Vector bounds;
  std::vector<bool> is_equality;
  /// Whether a row has a continuous variable.
  std::vector<bool> is_smooth;
  /// Where `normals` is not 0: the rows of each variable, and the variables of each row.
  std::vector<Indices> rows_of;
  std::vector<Indices> members_of;
  /// What each variable counts for in a row's magnitude, at least.
  Vector least_sizes;
};

}  // namespace sober
