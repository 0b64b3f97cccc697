#include "sober/outputs/front.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/selection.hpp"
#include "sober/outputs/pareto.hpp"
#include "sober/outputs/standings.hpp"
#include "sober/space/point_set.hpp"

namespace sober {
namespace {

// Of the first results' range, so that the worst of them still has a volume.
constexpr double kReferenceMargin = 0.1;
// Up to here a sweep over the whole front costs next to nothing.
constexpr Index kMostSweptObjectives = 3;

}  // namespace

Matrix outputs_of(const std::vector<FrontPoint>& members, const Aims& aims) {
  Matrix outputs(aims.output_count(), std::ssize(members));
  for (Index j = 0; j < outputs.cols(); ++j) outputs.col(j) = members[j].outputs;
  return outputs;
}

Front::Front(std::shared_ptr<const Aims> aims)
    : aims_(std::move(aims)),
      outputs_(aims_->output_count(), 0),
      reference_(aims_->worst_losses()),
      measured_(aims_->objective_count(), 0) {
  reference_ = reference_.array().isInf().select(std::nan(""), reference_);
}

void Front::add(const MatrixView& points, const MatrixView& outputs) {
  settle_reference(aims_->losses(outputs));
  const Indices counting = aims_->counting(outputs);
  if (counting.empty()) return;
  Matrix all_points(points.rows(), outputs_.cols() + std::ssize(counting));
  if (outputs_.cols() > 0) all_points.leftCols(outputs_.cols()) = points_;
  all_points.rightCols(std::ssize(counting)) = columns(points, counting);
  const Matrix all_outputs = side_by_side(outputs_, columns(outputs, counting));
  Indices kept = nondominated(aims_->losses(all_outputs));
  // Replicates that gave the same are one member.
  PointSet distinct(points.rows() + aims_->objective_count());
  std::erase_if(kept, [&](Index j) {
    return !distinct.insert(end_to_end(all_points.col(j), all_outputs.col(j).head(aims_->objective_count())))
                .second;
  });
  points_ = columns(all_points, kept);
  outputs_ = columns(all_outputs, kept);
}

void Front::settle_reference(const Matrix& losses) {
  for (Index k = 0; k < reference_.size(); ++k) {
    const auto is_known = losses.row(k).array().isFinite();
    if (!std::isnan(reference_[k]) || !is_known.any()) continue;
    const double highest = is_known.select(losses.row(k), -kInfinity).maxCoeff();
    const double range = highest - is_known.select(losses.row(k), kInfinity).minCoeff();
    reference_[k] = highest + kReferenceMargin * (range > 0 ? range : std::max(std::abs(highest), 1.0));
  }
}

Indices Front::of_interest() const {
  const Matrix losses = aims_->losses(outputs_);
  const Vector worst = aims_->worst_losses();
  Indices found = first_indices(losses.cols());
  std::erase_if(found, [&](Index j) { return (losses.col(j).array() > worst.array()).any(); });
  return found;
}

std::vector<FrontPoint> Front::members() const {
  std::vector<FrontPoint> found;
  for (const Index j : of_interest()) found.push_back({points_.col(j), outputs_.col(j)});
  return found;
}

std::optional<FrontPoint> Front::best() const {
  Indices rivals = of_interest();
  if (rivals.empty()) rivals = first_indices(outputs_.cols());
  if (rivals.empty()) return std::nullopt;
  const Index j = rivals[best_result(*aims_, columns(outputs_, rivals))];
  return FrontPoint{points_.col(j), outputs_.col(j)};
}

double Front::hypervolume() {
  const Matrix losses = aims_->losses(outputs_);
  if (losses.cols() == 0) return 0;
  if (losses.rows() <= kMostSweptObjectives || measured_.cols() == 0) {
    volume_ = sober::hypervolume(losses, reference_);
  } else {
    PointSet known(losses.rows());
    known.insert_all(measured_);
    for (Index j = 0; j < losses.cols(); ++j) {
      if (known.contains(losses.col(j))) continue;
      volume_ += hypervolume_gain(measured_, losses.col(j), reference_);
      measured_ = side_by_side(measured_, losses.col(j));
    }
  }
  measured_ = losses;
  return volume_;
}

}  // namespace sober
