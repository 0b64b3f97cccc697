#pragma once

#include <cmath>
#include <vector>

#include "sober/core/types.hpp"

namespace sober {

/// A polynomial of any degree, with only the terms that the data call for, by weighted least squares (after
/// Blatman and Sudret, 2011). A likelihood is often a sum of parts with two or three variables each. It then
/// needs far fewer results than a GP does, and holds further beyond them.
class SparsePolynomial {
 public:
  /// Starts from the richest set of terms, up to degree 4, that so many points can fix.
  SparsePolynomial(Index dimension, Index points);

  /// Drops the terms that the data do not need, and adds products of those left, `steps` times or until none
  /// helps. The points' coordinates should be near 1 or below, and a weight is 1 over a relative variance.
  /// Throws NumericalError.
  void fit(const Matrix& points, const Vector& values, const Vector& weights, int steps);

  [[nodiscard]] Index term_count() const { return std::ssize(terms_); }
  /// At a weight of 1.
  [[nodiscard]] double residual_deviation() const { return std::sqrt(variance_); }
  [[nodiscard]] Vector operator()(const Matrix& points) const;
  /// One column a point. Their inner products are the covariance of the fit's errors.
  [[nodiscard]] Matrix error_factors(const Matrix& points) const;

 private:
  /// The variables that it multiplies, in order, and each as often as its power.
  using Term = Indices;
  struct Problem;

  void solve(Problem& problem);
  void prune(Problem& problem);
  [[nodiscard]] std::vector<Term> candidates(Index dimension) const;
  void grow(Problem& problem);

  std::vector<Term> terms_;
  Vector coefficients_;
  /// L⁻¹, where L Lᵀ is the weighted terms' Gram matrix.
  Matrix inverse_factor_;
  /// Of a residual of weight 1.
  double variance_ = 0;
};

}  // namespace sober
