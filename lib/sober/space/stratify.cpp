#include "sober/space/stratify.hpp"

#include <algorithm>
#include <vector>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

constexpr int kBalancingPasses = 4;

void split_into_strata(const Matrix& points, const Indices& cell, Index count, std::vector<Indices>& strata) {
  if (count == 1) return strata.push_back(cell);
  const Matrix members = columns(points, cell);
  const Vector spreads = (members.colwise() - members.rowwise().mean()).rowwise().squaredNorm();
  Indices order = smallest(members.row(largest(spreads, 1)[0]).transpose(), members.cols());
  for (Index& member : order) member = cell[member];
  const auto middle = order.begin() + members.cols() * (count / 2) / count;
  split_into_strata(points, Indices(order.begin(), middle), count / 2, strata);
  split_into_strata(points, Indices(middle, order.end()), count - count / 2, strata);
}

void balance_picks(const Matrix& points, const std::vector<Indices>& strata, Indices& picked) {
  const Vector mean = points.rowwise().mean();
  Vector surplus = Vector::Zero(points.rows());
  for (const Index j : picked) surplus += points.col(j) - mean;
  for (int pass = 0; pass < kBalancingPasses; ++pass) {
    for (std::size_t k = 0; k < strata.size(); ++k) {
      surplus -= points.col(picked[k]);
      picked[k] =
          std::ranges::min(strata[k], {}, [&](Index j) { return (surplus + points.col(j)).squaredNorm(); });
      surplus += points.col(picked[k]);
    }
  }
}

Indices pick_from_strata(const Matrix& points, Index count, bool balanced, Rng& rng) {
  std::vector<Indices> strata;
  if (count > 0) split_into_strata(points, first_indices(points.cols()), count, strata);
  Indices picked;
  for (const Indices& cell : strata) picked.push_back(cell[rng.below(std::ssize(cell))]);
  // A lone point nearest to the mean would be no draw from the law.
  if (balanced && count > 1) balance_picks(points, strata, picked);
  Indices shuffled = rng.subset(count, count);
  for (Index& position : shuffled) position = picked[position];
  return shuffled;
}

}  // namespace

Indices stratified_subset(const Matrix& points, Index count, Rng& rng) {
  return pick_from_strata(points, count, false, rng);
}

Indices balanced_subset(const Matrix& points, Index count, Rng& rng) {
  return pick_from_strata(points, count, true, rng);
}

}  // namespace sober
