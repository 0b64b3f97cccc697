#include "sober/core/minimize_subject_to.hpp"

#include <nlopt.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <new>
#include <utility>

namespace sober {
namespace {

constexpr double kDifferenceStep = 1e-3;
// SLSQP nears a bound from outside.
constexpr double kForgivenExcess = 0.05;

/// NLopt asks for the value and the constraints apart, at the same point.
class ConstrainedSearch {
 public:
  ConstrainedSearch(const ConstrainedFunction& function, const Vector& start)
      : function_(function), best_(start) {
    visit(start);
  }

  [[nodiscard]] Index constraints() const { return values_.size() - 1; }

  static double value(unsigned size, const double* position, double* slope, void* context) {
    auto& search = *static_cast<ConstrainedSearch*>(context);
    search.visit_safely(Eigen::Map<const Vector>(position, size));
    if (slope != nullptr) Eigen::Map<Vector>(slope, size) = search.slopes_.col(0);
    return search.values_[0];
  }

  static void excesses(unsigned count, double* found, unsigned size, const double* position, double* slopes,
                       void* context) {
    auto& search = *static_cast<ConstrainedSearch*>(context);
    search.visit_safely(Eigen::Map<const Vector>(position, size));
    Eigen::Map<Vector>(found, count) = search.values_.tail(count);
    if (slopes != nullptr) Eigen::Map<Matrix>(slopes, size, count) = search.slopes_.rightCols(count);
  }

  [[nodiscard]] Vector result() const {
    if (error_) std::rethrow_exception(error_);
    return best_;
  }

 private:
  // No exception may pass through NLopt, which then sees the last values until it gives up.
  void visit_safely(const Vector& x) {
    try {
      if (!error_ && x != last_ && x.allFinite()) visit(x);
    } catch (...) {
      error_ = std::current_exception();
    }
  }

  void visit(const Vector& x) {
    const Index size = x.size();
    Matrix points = x.replicate(1, 2 * size + 1);
    points.leftCols(size).diagonal().array() += kDifferenceStep;
    points.middleCols(size, size).diagonal().array() -= kDifferenceStep;
    const Matrix found = function_(points);
    last_ = x;
    values_ = found.col(2 * size);
    slopes_ = (found.leftCols(size) - found.middleCols(size, size)).transpose() / (2 * kDifferenceStep);
    const double excess = constraints() > 0 ? values_.tail(constraints()).maxCoeff() : 0;
    const std::pair merit(std::max(excess, kForgivenExcess), values_[0]);
    if (!(merit < best_merit_)) return;
    best_ = x;
    best_merit_ = merit;
  }

  const ConstrainedFunction& function_;
  Vector last_;
  Vector values_;
  /// coordinates × values
  Matrix slopes_;
  Vector best_;
  std::pair<double, double> best_merit_ = {kInfinity, kInfinity};
  std::exception_ptr error_;
};

}  // namespace

Vector minimize_subject_to(const ConstrainedFunction& function, const Vector& start, const Vector& lower,
                           const Vector& upper, Index steps) {
  Vector x = start.cwiseMax(lower).cwiseMin(upper);
  ConstrainedSearch search(function, x);
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
      nlopt_create(NLOPT_LD_SLSQP, static_cast<unsigned>(x.size())), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  nlopt_set_min_objective(optimiser.get(), ConstrainedSearch::value, &search);
  nlopt_add_inequality_mconstraint(optimiser.get(), static_cast<unsigned>(search.constraints()),
                                   ConstrainedSearch::excesses, &search, nullptr);
  nlopt_set_lower_bounds(optimiser.get(), lower.data());
  nlopt_set_upper_bounds(optimiser.get(), upper.data());
  nlopt_set_maxeval(optimiser.get(), static_cast<int>(steps));
  double value = 0;
  // Rounding or a failed line search is an ordinary end, and the best point so far stands.
  if (nlopt_optimize(optimiser.get(), x.data(), &value) == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
  return search.result();
}

}  // namespace sober
