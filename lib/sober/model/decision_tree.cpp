#include "sober/model/decision_tree.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

constexpr int kDeepestTree = 12;
constexpr Index kMostFeaturesTried = 24;
constexpr int kDeepestSlantedCut = 3;
constexpr Index kMostSlantedFeatures = 40;
constexpr int kLogisticSteps = 10;
constexpr double kLogisticRidge = 1e-3;

struct LabelCount {
  double all = 0;
  double ones = 0;

  void add(double label) {
    all += 1;
    ones += label;
  }
  [[nodiscard]] double impurity() const { return all > 0 ? ones * (all - ones) / all : 0; }
  [[nodiscard]] double gain_from(const LabelCount& part) const {
    return impurity() - part.impurity() - LabelCount{all - part.all, ones - part.ones}.impurity();
  }
};

/// The threshold falls anywhere in the gap, so that a forest's vote slopes across what is not known.
void place_threshold(DecisionTree::Cut& cut, const LabelledPoints& data, const Indices& members,
                     const LabelCount& total, Rng& rng) {
  std::vector<std::pair<double, double>> sorted;
  sorted.reserve(members.size());
  for (const Index j : members)
    sorted.emplace_back(cut.coordinate(data.features.col(j).data()), data.labels[j]);
  std::sort(sorted.begin(), sorted.end());
  const double share = rng.uniform();
  LabelCount left;
  for (std::size_t k = 0; k + 1 < sorted.size(); ++k) {
    left.add(sorted[k].second);
    const double gain = total.gain_from(left);
    if (gain <= cut.gain || sorted[k].first == sorted[k + 1].first) continue;
    cut.gain = gain;
    cut.threshold = sorted[k].first + share * (sorted[k + 1].first - sorted[k].first);
  }
}

void choose_level(DecisionTree::Cut& cut, const LabelledPoints& data, const Indices& members,
                  const LabelCount& total) {
  std::map<double, LabelCount> levels;
  for (const Index j : members) levels[data.features(cut.feature, j)].add(data.labels[j]);
  for (const auto& [level, count] : levels) {
    if (total.gain_from(count) <= cut.gain) continue;
    cut.gain = total.gain_from(count);
    cut.threshold = level;
  }
}

/// By Newton's method on the ridge-penalised likelihood, with the features standardised.
DecisionTree::Cut logistic_cut(const LabelledPoints& data, const Indices& members, bool curved) {
  const Index size = (curved ? 2 : 1) * data.ordered;
  Matrix design = Matrix::Ones(size + 1, std::ssize(members));
  design.topRows(data.ordered) = columns(data.features.topRows(data.ordered), members);
  const Vector centre = design.topRows(data.ordered).rowwise().mean();
  for (Index i = 0; curved && i < data.ordered; ++i)
    design.row(data.ordered + i) = (design.row(i).array() - centre[i]).square();
  Vector spreads(size);
  for (Index i = 0; i < size; ++i) {
    design.row(i).array() -= design.row(i).mean();
    spreads[i] = std::max(design.row(i).norm() / std::sqrt(static_cast<double>(design.cols())), 1e-12);
    design.row(i) /= spreads[i];
  }
  Vector weights = Vector::Zero(size + 1);
  for (int step = 0; step < kLogisticSteps; ++step) {
    Vector residuals = transposed_times(design, weights);
    Matrix weighted = design;
    for (Index j = 0; j < design.cols(); ++j) {
      const double chance = 1 / (1 + std::exp(-residuals[j]));
      residuals[j] = data.labels[members[j]] - chance;
      weighted.col(j) *= chance * (1 - chance);
    }
    Matrix curvature = outer_products(weighted, design);
    curvature.diagonal().array() += kLogisticRidge;
    weights += cholesky_solve(cholesky(curvature), times(design, residuals) - kLogisticRidge * weights);
  }
  const Vector slopes = weights.head(size).cwiseQuotient(spreads);
  DecisionTree::Cut cut{.direction = slopes.head(data.ordered),
                        .curvature = slopes.tail(size - data.ordered)};
  if (curved) cut.direction -= 2 * cut.curvature.cwiseProduct(centre);
  return cut;
}

DecisionTree::Cut best_cut(const LabelledPoints& data, const Indices& members, const LabelCount& total,
                           int depth, Rng& rng) {
  DecisionTree::Cut best;
  const Index features = data.features.rows();
  for (const Index feature :
       rng.subset(features, std::min(features, std::max(kMostFeaturesTried, features / 3)))) {
    DecisionTree::Cut cut{.feature = feature, .is_level = feature >= data.ordered};
    if (cut.is_level) {
      choose_level(cut, data, members, total);
    } else {
      place_threshold(cut, data, members, total, rng);
    }
    if (cut.gain > best.gain) best = cut;
  }
  if (depth > kDeepestSlantedCut || data.ordered < 2 || data.ordered > kMostSlantedFeatures) return best;
  // These cuts have one or two parameters a variable to fit noise with, so each must gain that much more.
  const double handicap = 0.1 * static_cast<double>(data.ordered);
  for (const bool curved : {false, true}) {
    if (std::ssize(members) < (curved ? 8 : 4) * data.ordered || best.gain + handicap >= total.impurity())
      break;
    DecisionTree::Cut cut = logistic_cut(data, members, curved);
    if (cut.direction.allFinite()) place_threshold(cut, data, members, total, rng);
    if (cut.gain > best.gain + handicap) best = cut;
  }
  return best;
}

}  // namespace

double DecisionTree::Cut::coordinate(const double* features) const {
  if (feature >= 0) return features[feature];
  double sum = 0;
  for (Index i = 0; i < direction.size(); ++i) sum += direction[i] * features[i];
  for (Index i = 0; i < curvature.size(); ++i) sum += curvature[i] * features[i] * features[i];
  return sum;
}

bool DecisionTree::Cut::goes_left(const double* features) const {
  return is_level ? features[feature] == threshold : coordinate(features) < threshold;
}

DecisionTree::DecisionTree(const LabelledPoints& data, const Indices& members, Rng& rng) {
  grow(data, members, 0, rng);
}

Index DecisionTree::grow(const LabelledPoints& data, const Indices& members, int depth, Rng& rng) {
  LabelCount total;
  for (const Index j : members) total.add(data.labels[j]);
  const Index number = std::ssize(nodes_);
  nodes_.push_back({total.ones / total.all});
  if (depth == kDeepestTree || total.impurity() == 0) return number;
  Cut cut = best_cut(data, members, total, depth, rng);
  Indices left;
  Indices right;
  if (cut.gain <= 0) return number;
  for (const Index j : members) (cut.goes_left(data.features.col(j).data()) ? left : right).push_back(j);
  if (left.empty() || right.empty()) return number;
  const Index left_number = grow(data, left, depth + 1, rng);
  const Index right_number = grow(data, right, depth + 1, rng);
  nodes_[number] = {nodes_[number].mean, std::move(cut), left_number, right_number};
  return number;
}

double DecisionTree::predict(const double* features) const {
  const Node* node = nodes_.data();
  while (node->left != 0) node = &nodes_[node->cut.goes_left(features) ? node->left : node->right];
  return node->mean;
}

}  // namespace sober
