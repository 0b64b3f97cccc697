#include "sober/inference/sparse_polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"

namespace sober {
namespace {

// Both bound the cost of a fit. Higher powers are also too alike to tell apart.
constexpr Index kMostTerms = 450;
constexpr std::size_t kHighestDegree = 12;
// Fewer would leave no residuals by which to judge the terms.
constexpr double kPointsATerm = 1.25;
// Both bound the cost of a step.
constexpr Index kMostCandidateTerms = 800;
constexpr Index kTermsAStep = 60;
// A term stays if it explains so many variances of a residual. The best of many useless ones explains nearly
// as much.
constexpr double kLeastTermGain = 8;
// Growth ends at this deviation, or when a step leaves more than this share of the variance.
constexpr double kSufficientDeviation = 1e-3;
constexpr double kVarianceAfterGoodStep = 0.8;
// On the Gram matrix of terms of length 1. Terms may coincide, as for an integer with few values.
constexpr double kTermRidge = 1e-13;
// As a share of the values' root mean square: a residual below it is rounding.
constexpr double kPolynomialResolution = 1e-7;

Index distinct_variables(const Indices& term) {
  return std::ssize(std::set<Index>(term.begin(), term.end()));
}

Indices times_variable(Indices term, Index variable) {
  term.insert(std::ranges::upper_bound(term, variable), variable);
  return term;
}

// It stops early once there are more than `most`.
std::vector<Indices> all_terms(Index dimension, std::size_t degree, Index variables, Index most) {
  std::vector<Indices> terms = {{}};
  for (std::size_t k = 0; k < terms.size() && terms[k].size() < degree && std::ssize(terms) <= most; ++k) {
    for (Index i = terms[k].empty() ? 0 : terms[k].back(); i < dimension; ++i) {
      Indices term = times_variable(terms[k], i);
      if (distinct_variables(term) <= variables) terms.push_back(std::move(term));
    }
  }
  return terms;
}

// Calls use(k, values) with each term's value at the points, which are rows, times `factors`. Terms that
// follow one another share the product of their first variables.
template <class Use>
void for_each_term(const std::vector<Indices>& terms, const Matrix& variables, const Vector& factors,
                   const Use& use) {
  Matrix products(variables.rows(), kHighestDegree + 1);
  products.col(0) = factors;
  const Indices none;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const Indices& term = terms[k];
    for (Index place = std::ranges::mismatch(term, k > 0 ? terms[k - 1] : none).in1 - term.begin();
         place < std::ssize(term); ++place)
      products.col(place + 1) = products.col(place).cwiseProduct(variables.col(term[place]));
    use(static_cast<Index>(k), products.col(std::ssize(term)));
  }
}

// Points × terms.
Matrix design_of(const std::vector<Indices>& terms, const Matrix& variables, const Vector& factors) {
  Matrix design(variables.rows(), std::ssize(terms));
  for_each_term(terms, variables, factors, [&](Index k, const auto& values) { design.col(k) = values; });
  return design;
}

Index most_terms(Index points) {
  return std::min(kMostTerms, static_cast<Index>(static_cast<double>(points) / kPointsATerm));
}

}  // namespace

struct SparsePolynomial::Problem {
  /// One row a point.
  Matrix variables;
  Vector roots;
  /// Times the roots of the weights, as are the terms in `design`.
  Vector values;
  /// Of the present terms.
  Matrix design = {};
  Matrix gram = {};
  Vector residuals = {};
};

SparsePolynomial::SparsePolynomial(Index dimension, Index points) {
  const Index most = std::max<Index>(1, most_terms(points));
  // Each is a degree, and the most variables in one term.
  for (const auto& [degree, variables] : {std::pair(4, 4), {4, 2}, {2, 2}, {2, 1}, {0, 0}}) {
    terms_ = all_terms(dimension, degree, variables, most);
    if (term_count() <= most) break;
  }
}

void SparsePolynomial::solve(Problem& problem) {
  const Vector scales = (problem.gram.diagonal().array() + 1e-200).rsqrt();
  Matrix gram = scales.asDiagonal() * problem.gram * scales.asDiagonal();
  gram.diagonal().array() += kTermRidge;
  inverse_factor_ = lower_inverse(cholesky(gram)) * scales.asDiagonal();
  // The normal equations lose digits, which a second pass on the residuals wins back.
  coefficients_ = Vector::Zero(term_count());
  problem.residuals = problem.values;
  for (int pass = 0; pass < 2; ++pass) {
    coefficients_ += transposed_times(
        inverse_factor_, times(inverse_factor_, transposed_times(problem.design, problem.residuals)));
    problem.residuals = problem.values - times(problem.design, coefficients_);
  }
  variance_ =
      (problem.residuals.squaredNorm() + squared(kPolynomialResolution) * problem.values.squaredNorm()) /
      static_cast<double>(std::max<Index>(problem.values.size() - term_count(), 1));
  if (!std::isfinite(variance_)) throw NumericalError("a polynomial has no finite fit");
}

// Backward elimination: dropping a term is a rank-one change to the coefficients' covariance.
void SparsePolynomial::prune(Problem& problem) {
  Matrix covariance = inner_products(inverse_factor_, inverse_factor_);
  Vector coefficients = coefficients_;
  Indices kept = first_indices(term_count());
  const auto gain = [&](Index k) {
    const Term& term = terms_[k];
    const bool is_basic = term.size() < 2 || (term.size() == 2 && term[0] == term[1]);
    return is_basic || !(covariance(k, k) > 0) ? kInfinity : squared(coefficients[k]) / covariance(k, k);
  };
  for (;;) {
    const auto weakest = std::ranges::min_element(kept, {}, gain);
    const Index k = *weakest;
    if (!(gain(k) <= kLeastTermGain * variance_)) break;
    const Vector column = covariance.col(k);
    coefficients -= coefficients[k] / column[k] * column;
    kept.erase(weakest);
    for (const Index other : kept) covariance.col(other) -= column[other] / column[k] * column;
  }
  std::ranges::sort(kept, [&](Index a, Index b) { return terms_[a] < terms_[b]; });
  problem.design = columns(problem.design, kept);
  problem.gram = rows(columns(problem.gram, kept), kept);
  std::vector<Term> terms;
  for (const Index k : kept) terms.push_back(terms_[k]);
  terms_ = std::move(terms);
}

// Each term times a variable, then with one variable fewer, and then times a square; weighty terms first.
std::vector<SparsePolynomial::Term> SparsePolynomial::candidates(Index dimension) const {
  const Indices order =
      largest(coefficients_.cwiseAbs2().cwiseQuotient(column_squared_norms(inverse_factor_)), term_count());
  std::set<Term> seen(terms_.begin(), terms_.end());
  std::vector<Term> found;
  const auto add = [&](Term term) {
    if (std::ssize(found) < kMostCandidateTerms && term.size() <= kHighestDegree && seen.insert(term).second)
      found.push_back(std::move(term));
  };
  for (const Index k : order) {
    for (std::size_t place = 0; place < terms_[k].size(); ++place) {
      Term lower = terms_[k];
      lower.erase(lower.begin() + static_cast<std::ptrdiff_t>(place));
      add(std::move(lower));
    }
    for (Index i = 0; i < dimension; ++i) {
      add(times_variable(terms_[k], i));
      add(times_variable(times_variable(terms_[k], i), i));
    }
  }
  std::ranges::sort(found);
  return found;
}

void SparsePolynomial::grow(Problem& problem) {
  const std::vector<Term> terms = candidates(problem.variables.cols());
  const Matrix design = design_of(terms, problem.variables, problem.roots);
  Matrix crossed(term_count(), design.cols());
  Vector gains(design.cols());
  parallel_blocks(design.cols(), 200, [&](Index first, Index count) {
    const auto block = design.middleCols(first, count);
    Matrix explained = crossed.middleCols(first, count) = inner_products(problem.design, block);
    multiply_lower(inverse_factor_, explained);
    const Vector lengths = column_squared_norms(block);
    gains.segment(first, count) =
        transposed_times(block, problem.residuals).array().square() /
        ((lengths - column_squared_norms(explained)).array().max(0) + 1e-10 * lengths.array() + 1e-200);
  });
  const Index before = term_count();
  const Index count = std::min({most_terms(design.rows()) - before, kTermsAStep, design.cols()});
  if (count <= 0 || !gains.allFinite()) return;
  const Indices chosen = largest(gains, count);
  for (const Index k : chosen) terms_.push_back(terms[k]);
  const Matrix added = columns(design, chosen);
  problem.design = side_by_side(problem.design, added);
  problem.gram.conservativeResize(term_count(), term_count());
  problem.gram.topRightCorner(before, count) = columns(crossed, chosen);
  problem.gram.bottomLeftCorner(count, before) = columns(crossed, chosen).transpose();
  problem.gram.bottomRightCorner(count, count) = inner_products(added, added);
}

void SparsePolynomial::fit(const Matrix& points, const Vector& values, const Vector& weights, int steps) {
  Problem problem{points.transpose(), weights.cwiseSqrt(), weights.cwiseSqrt().cwiseProduct(values)};
  problem.design = design_of(terms_, problem.variables, problem.roots);
  problem.gram = inner_products(problem.design, problem.design);
  const double exact =
      10 * squared(kPolynomialResolution) * problem.values.squaredNorm() / static_cast<double>(values.size());
  double before = kInfinity;
  for (int step = 0;; ++step) {
    solve(problem);
    prune(problem);
    solve(problem);
    if (step == steps || variance_ <= std::max(exact, squared(kSufficientDeviation)) ||
        variance_ > kVarianceAfterGoodStep * before)
      return;
    before = variance_;
    grow(problem);
  }
}

Vector SparsePolynomial::operator()(const Matrix& points) const {
  Vector sums = Vector::Zero(points.cols());
  parallel_blocks(points.cols(), 256, [&](Index first, Index count) {
    for_each_term(
        terms_, points.middleCols(first, count).transpose(), Vector::Ones(count),
        [&](Index k, const auto& values) { sums.segment(first, count) += coefficients_[k] * values; });
  });
  return sums;
}

Matrix SparsePolynomial::error_factors(const Matrix& points) const {
  Matrix factors =
      design_of(terms_, points.transpose(), Vector::Constant(points.cols(), residual_deviation()))
          .transpose();
  multiply_lower(inverse_factor_, factors);
  return factors;
}

}  // namespace sober
