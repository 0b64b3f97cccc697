#include "sober/space/constraints/polytope.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/error.hpp"

namespace sober {
namespace {

// Relative to a row's magnitude. Sums of whole numbers are all but exact.
constexpr double kSmoothRowTolerance = 1e-10;
constexpr double kDiscreteRowTolerance = 1e-14;
// A value near 0 still carries the rounding errors of the larger ones that it was worked out from.
constexpr double kLeastMagnitudeShare = 1e-3;
// In a larger set, each row is summed in the quicker way: by its few terms, or as a whole vector.
constexpr Index kMostVariablesOfSmallSet = 100;

bool is_short_row(const Polytope& polytope, Index row) {
  return 4 * std::ssize(polytope.members_of[row]) < polytope.size();
}

}  // namespace

void check_constraint_terms(const std::vector<Variable>& all, const LinearConstraint& constraint) {
  const auto refuse = [&](const std::string& cause) {
    throw InputError("the constraint '" + constraint.text + "' " + cause);
  };
  if (!std::isfinite(constraint.bound)) refuse("has a bound that is not finite");
  for (const LinearConstraint::Term& term : constraint.terms) {
    if (term.variable < 0 || term.variable >= std::ssize(all)) refuse("names a variable that does not exist");
    if (!std::isfinite(term.coefficient)) refuse("has a coefficient that is not finite");
    if (all[term.variable].is_labelled()) {
      refuse("cannot use the categorical variable '" + all[term.variable].name + "'");
    }
  }
}

Polytope::Polytope(const std::vector<Variable>& all, const std::vector<LinearConstraint>& constraints)
    : bounds(std::ssize(constraints)) {
  Matrix full = Matrix::Zero(std::ssize(all), row_count());
  for (Index row = 0; row < row_count(); ++row) {
    const LinearConstraint& constraint = constraints[row];
    check_constraint_terms(all, constraint);
    const double sign = constraint.relation == LinearConstraint::Relation::at_least ? -1 : 1;
    is_equality.push_back(constraint.relation == LinearConstraint::Relation::equal);
    bounds[row] = sign * constraint.bound;
    for (const auto& term : constraint.terms) full(term.variable, row) += sign * term.coefficient;
  }
  for (Index i = 0; i < full.rows(); ++i) {
    if (!full.row(i).isZero(0)) positions.push_back(i);
  }
  const Index count = std::ssize(positions);
  low = high = widths = least_sizes = Vector(count);
  normals.resize(count, row_count());
  is_smooth.assign(row_count(), false);
  rows_of.resize(count);
  members_of.resize(row_count());
  for (Index i = 0; i < count; ++i) {
    const Variable& variable = variables.emplace_back(all[positions[i]]);
    low[i] = variable.low;
    high[i] = variable.high;
    widths[i] = variable.from_unit(1) - variable.from_unit(0);
    if (is_discrete(i)) widths[i] = std::max(widths[i], 1.0);
    least_sizes[i] = variable.log_scale || is_discrete(i) ? 0 : kLeastMagnitudeShare * widths[i];
    for (Index row = 0; row < row_count(); ++row) {
      normals(i, row) = full(positions[i], row);
      if (normals(i, row) == 0) continue;
      rows_of[i].push_back(row);
      members_of[row].push_back(i);
      if (!is_discrete(i) && !variable.is_fixed()) is_smooth[row] = true;
    }
  }
}

double Polytope::excess(Index row, const Vector& x) const {
  double sum = 0;
  if (size() > kMostVariablesOfSmallSet && is_short_row(*this, row)) {
    for (const Index i : members_of[row]) sum += normals(i, row) * x[i];
  } else {
    sum = normals.col(row).dot(x);
  }
  const double difference = sum - bounds[row];
  return is_equality[row] ? std::abs(difference) : difference;
}

double Polytope::magnitude(Index row, const Vector& x) const {
  double sum = std::abs(bounds[row]);
  if (size() > kMostVariablesOfSmallSet && !is_short_row(*this, row))
    return sum + normals.col(row).cwiseAbs().dot(x.cwiseAbs().cwiseMax(least_sizes));
  for (const Index i : members_of[row])
    sum += std::abs(normals(i, row)) * std::max(std::abs(x[i]), least_sizes[i]);
  return sum;
}

std::optional<Index> Polytope::broken_row(const Vector& x) const {
  for (Index row = 0; row < row_count(); ++row) {
    const double over = excess(row, x);
    if (over <= 0) continue;
    if (!(over <= (is_smooth[row] ? kSmoothRowTolerance : kDiscreteRowTolerance) * magnitude(row, x)))
      return row;
  }
  return std::nullopt;
}

double Polytope::slope(Index i, double value) const {
  const Variable& variable = variables[i];
  if (!variable.log_scale || variable.is_fixed()) return widths[i];
  return value / (variable.to_unit(std::exp(1.0)) - variable.to_unit(1));
}

}  // namespace sober
