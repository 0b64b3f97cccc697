#include "sober/outputs/standings.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"
#include "sober/outputs/pareto.hpp"

namespace sober {
namespace {

// Each standing has this share of the others in it (the α-domination of Ikeda, Kita and Kobayashi, 2001). A
// result that is a hair better in one objective and far worse in the rest is then no part of the front.
constexpr double kShareOfOthers = 0.005;
// Of the results' spread. A front of one point, or one that meets a target throughout, has no span.
constexpr double kLeastSpan = 0.02;
// The compromise is led by the largest weighted shortfall. Their sum breaks its ties.
constexpr double kShareOfSum = 0.02;
constexpr double kCostBeyondWorst = 100;

// It passes over penalty values, unless most results are equal.
double spread_of(const Vector& losses) {
  for (const double share : {0.75, 1.0}) {
    if (const double spread = quantile(losses, share) - losses.minCoeff(); spread > 0) return spread;
  }
  return std::max(std::abs(losses[0]), 1.0);
}

Matrix with_share_of_others(const Matrix& scaled) {
  return ((1 - kShareOfOthers) * scaled).rowwise() + kShareOfOthers * scaled.colwise().sum();
}

}  // namespace

Standings::Standings(const Aims& aims, const MatrixView& outputs, const Indices& counting, bool as_compromise)
    : aims_(aims), spans_(aims.objective_count()) {
  const Matrix all = aims.losses(outputs);
  const Vector worst = aims.worst_losses();
  for (Index k = 0; k < spans_.size(); ++k) spans_[k] = spread_of(all.row(k).transpose());
  const Vector least_spans = kLeastSpan * spans_;

  Matrix front = counting.empty() ? all : columns(all, counting);
  front = columns(front, nondominated(front));
  best_ = front.rowwise().minCoeff();
  // Once to find a scale, and once more without the results that only stretched it.
  for (int pass = 0; pass < 2 && front.cols() > 1; ++pass) {
    if (pass > 0) front = columns(front, nondominated(of_losses(front)));
    spans_ = (front.rowwise().maxCoeff() - best_).cwiseMax(least_spans);
  }
  for (Index k = 0; k < spans_.size(); ++k) {
    if (std::isfinite(worst[k]) && worst[k] > best_[k])
      spans_[k] = std::max(as_compromise ? worst[k] - best_[k] : std::min(worst[k] - best_[k], spans_[k]),
                           least_spans[k]);
  }
  if (!as_compromise) return;
  weights_.resize(spans_.size());
  for (Index k = 0; k < weights_.size(); ++k) weights_[k] = aims.objectives()[k].weight.value_or(1);
  weights_ /= weights_.maxCoeff();
}

Matrix Standings::of_losses(const MatrixView& losses) const {
  const Vector factors = spans_.cwiseInverse();
  const Matrix scaled = factors.asDiagonal() * (losses.colwise() - best_);
  if (weights_.size() == 0) return with_share_of_others(scaled);
  const Matrix weighted = weights_.asDiagonal() * scaled;
  const Matrix beyond = factors.asDiagonal() * (losses.colwise() - aims_.worst_losses()).cwiseMax(0);
  return weighted.colwise().maxCoeff() + kShareOfSum * weighted.colwise().sum() +
         kCostBeyondWorst * beyond.colwise().sum();
}

Vector Standings::ceilings() const {
  if (count() == 1) return Vector::Constant(1, kInfinity);
  return (aims_.worst_losses() - best_).cwiseQuotient(spans_).array() +
         kShareOfOthers * static_cast<double>(count() - 1);
}

Index best_result(const Aims& aims, const MatrixView& outputs) {
  if (aims.seeks_compromise()) {
    const Standings standings(aims, outputs, {}, true);
    return smallest(standings.of(outputs).transpose(), 1)[0];
  }
  return nondominated(aims.losses(outputs))[0];
}

}  // namespace sober
