#include "sober/space/constraints/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

constexpr double kCancelledShare = 1e-11;

/// A continuous variable with a large effect can absorb the most; a discrete one with a small coefficient is
/// the likeliest to come out whole.
std::pair<bool, double> pivot_merit(const Polytope& polytope, Index i, double coefficient) {
  if (polytope.is_discrete(i)) return {false, 1 / std::abs(coefficient)};
  return {true, std::abs(coefficient) * polytope.widths[i]};
}

/// The row and variable of the best pivot, or −1.
std::pair<Index, Index> best_pivot(const Polytope& polytope, const Matrix& system, const Indices& rows) {
  std::pair<Index, Index> place = {-1, -1};
  std::pair<bool, double> best = {false, 0};
  for (const Index row : rows) {
    for (Index i = 0; i < polytope.size(); ++i) {
      if (system(row, i) == 0 || polytope.variables[i].is_fixed()) continue;
      const auto merit = pivot_merit(polytope, i, system(row, i));
      if (merit <= best) continue;
      best = merit;
      place = {row, i};
    }
  }
  return place;
}

void eliminate_column(Matrix& system, Index pivot_row, Index column) {
  system.row(pivot_row) /= double{system(pivot_row, column)};
  for (Index row = 0; row < system.rows(); ++row) {
    const double factor = system(row, column);
    for (Index i = 0; row != pivot_row && i < system.cols(); ++i) {
      const double rest = system(row, i) - factor * system(pivot_row, i);
      system(row, i) = std::abs(rest) < kCancelledShare * std::abs(system(row, i)) ? 0 : rest;
    }
  }
}

}  // namespace

Elimination::Elimination(const Polytope& polytope) {
  Matrix system(polytope.row_count(), polytope.size() + 1);
  system.leftCols(polytope.size()) = polytope.normals.transpose();
  system.col(polytope.size()) = polytope.bounds;
  Indices unused = first_indices(polytope.row_count());
  std::erase_if(unused, [&](Index row) { return !polytope.is_equality[row]; });
  Indices used;
  while (true) {
    const auto [row, variable] = best_pivot(polytope, system, unused);
    if (row < 0) break;
    eliminate_column(system, row, variable);
    std::erase(unused, row);
    used.push_back(row);
    pivots.push_back(variable);
  }
  system = sober::rows(system, used);
  rows = system.leftCols(polytope.size());
  values = system.col(polytope.size());
  for (Index i = 0; i < polytope.size(); ++i) {
    if (!polytope.variables[i].is_fixed() && std::ranges::find(pivots, i) == pivots.end()) free.push_back(i);
  }
}

void Elimination::solve(Vector& x) const {
  for (Index k = 0; k < values.size(); ++k) {
    x[pivots[k]] = 0;
    x[pivots[k]] = values[k] - rows.row(k).dot(x);
  }
}

}  // namespace sober
