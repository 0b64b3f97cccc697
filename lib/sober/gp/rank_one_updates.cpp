#include "sober/gp/rank_one_updates.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

// Of the variance before any update. What is left below it is rounding error.
constexpr double kLeastVarianceShare = 1e-13;

}  // namespace

RankOneUpdates::RankOneUpdates(Matrix covariance, double noise, Index most)
    : covariance_(std::move(covariance)),
      noise_(noise),
      variance_(covariance_.diagonal()),
      loadings_(covariance_.rows(), most) {}

Vector RankOneUpdates::measure(Index candidate) {
  const Vector own = loadings_.row(candidate).head(count_).transpose();
  Vector loading = covariance_.col(candidate) - times(loadings_.leftCols(count_), own);
  loading /= std::sqrt(variance_[candidate] + noise_);
  // The floor only keeps rounding errors from making a variance negative.
  for (Index i = 0; i < loading.size(); ++i)
    variance_[i] = std::max(variance_[i] - loading[i] * loading[i], kLeastVarianceShare * covariance_(i, i));
  loadings_.col(count_++) = loading;
  return loading;
}

Indices pick_in_turn(Index size, Index count, const std::function<Vector()>& values,
                     const std::function<void(Index)>& take) {
  Indices left = first_indices(size);
  Indices picked;
  while (std::ssize(picked) < count && !left.empty()) {
    const Vector worth = values();
    const auto best = std::ranges::max_element(left, [&](Index a, Index b) { return worth[a] < worth[b]; });
    picked.push_back(*best);
    left.erase(best);
    take(picked.back());
  }
  return picked;
}

}  // namespace sober
