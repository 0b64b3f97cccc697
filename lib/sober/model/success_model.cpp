#include "sober/model/success_model.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

// The forest is grown anew each round and asked about every candidate, so it is small.
constexpr Index kSuccessTrees = 32;
constexpr Index kMostPointsOfAClass = 600;
// About the distinct part of a bootstrap sample. The rest are unseen, and calibrate the veto.
constexpr double kTreeSampleShare = 0.65;
// The probability itself is too weak a factor against the hope that a GP places where it has no data.
constexpr double kSuccessPower = 4;
// Of the probability that the forest gives a typical success which it has not seen.
constexpr double kVetoShare = 0.7;

// The latest, which lie where the search is now, and as many of the older ones at random.
Matrix recent_and_random(const MatrixView& points, Rng& rng) {
  if (points.cols() <= kMostPointsOfAClass) return points;
  const Index half = kMostPointsOfAClass / 2;
  return side_by_side(columns(points, rng.subset(points.cols() - half, half)), points.rightCols(half));
}

}  // namespace

SuccessModel::SuccessModel(const Space& space, const MatrixView& succeeded, const MatrixView& failed,
                           const Rng& rng)
    : space_(space) {
  if (succeeded.cols() == 0 || failed.cols() == 0 || !space.has_geometry()) return;
  Rng stream = rng.derive("success model");
  const Matrix successes = recent_and_random(succeeded, stream);
  const Matrix failures = recent_and_random(failed, stream);
  const LabelledPoints data{features(side_by_side(successes, failures)), std::ssize(space.ordered()),
                            end_to_end(Vector::Ones(successes.cols()), Vector::Zero(failures.cols()))};
  const Index total = data.labels.size();
  trees_.resize(kSuccessTrees);
  Matrix unseen_votes(kSuccessTrees, successes.cols());
  parallel_for(kSuccessTrees, [&](Index t) {
    Rng own = stream.derive("tree", t);
    const Indices members =
        own.subset(total, static_cast<Index>(std::ceil(kTreeSampleShare * static_cast<double>(total))));
    trees_[t].emplace(data, members, own);
    for (Index j = 0; j < successes.cols(); ++j)
      unseen_votes(t, j) = trees_[t]->predict(data.features.col(j).data());
    for (const Index j : members) {
      if (j < successes.cols()) unseen_votes(t, j) = -1;
    }
  });
  // Where failures strike at random the votes are low everywhere, and must not shut the search out.
  Vector chances(successes.cols());
  for (Index j = 0; j < chances.size(); ++j) {
    const auto voters = static_cast<double>((unseen_votes.col(j).array() >= 0).count());
    chances[j] = unseen_votes.col(j).cwiseMax(0).sum() / std::max(voters, 1.0);
  }
  least_probability_ = kVetoShare * quantile(chances, 0.5);
}

Matrix SuccessModel::features(const MatrixView& points) const {
  Indices positions = space_.ordered();
  positions.insert(positions.end(), space_.unordered().begin(), space_.unordered().end());
  return rows(space_.to_unit(points), positions);
}

Vector SuccessModel::probability(const MatrixView& points) const {
  if (trees_.empty()) return Vector::Ones(points.cols());
  const Matrix inputs = features(points);
  Vector votes = Vector::Zero(points.cols());
  for (const auto& tree : trees_) {
    for (Index j = 0; j < votes.size(); ++j) votes[j] += tree->predict(inputs.col(j).data());
  }
  return votes / static_cast<double>(trees_.size());
}

Vector SuccessModel::log_factor(const MatrixView& points) const {
  if (trees_.empty()) return Vector::Zero(points.cols());
  Vector logs = probability(points);
  for (double& entry : logs)
    entry = entry < least_probability_ ? -kInfinity : kSuccessPower * std::log(entry);
  return logs;
}

}  // namespace sober
