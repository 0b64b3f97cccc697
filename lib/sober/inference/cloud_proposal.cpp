#include "sober/inference/cloud_proposal.hpp"

#include <algorithm>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/core/special.hpp"
#include "sober/sampling/mixture.hpp"
#include "sober/sampling/weights.hpp"

namespace sober {
namespace {

// Components are equally likely. The first few are wide, for the tails; up to half have the cloud's moments.
constexpr Index kCloudComponents = 128;
constexpr Index kWideComponents = 10;
// With shapes: the first few stay round, and one in so many of the others is wider than its shape.
constexpr Index kRoundComponents = 20;
constexpr Index kShapedForAWideOne = 4;
// In a shape's deviations. At 1, a move would be a fresh draw.
constexpr double kShortestMove = 0.15;
constexpr double kLongestMove = 0.8;
constexpr double kPriorShareOfLevels = 0.05;

Indices shuffled_anchors(const Vector& weights, Rng& rng) {
  const Indices ordered = resample(weights, kCloudComponents, rng);
  Indices shuffled = rng.subset(kCloudComponents, kCloudComponents);
  for (Index& position : shuffled) position = ordered[position];
  return shuffled;
}

// An integer is a cell of unit coordinates, over which its prior mass is spread evenly.
void spread_over_cells(const Space& space, const MatrixView& points, Eigen::Ref<Matrix> units, Rng& rng) {
  for (Index i = 0; i < units.rows(); ++i) {
    const Variable& variable = space.variable(space.ordered()[i]);
    for (Index j = 0; variable.is_discrete() && j < units.cols(); ++j) {
      const double value = points(space.ordered()[i], j);
      units(i, j) =
          variable.to_unit(variable.cell(value).first) + rng.uniform() * cell_width(variable, value);
    }
  }
}

// −∞ where the unit coordinates lay beyond the bounds that `points` were clamped to.
Vector log_spread_prior(const Space& space, const MatrixView& points, const MatrixView& units) {
  Vector logs = space.log_prior(points);
  for (Index i = 0; i < units.rows(); ++i) {
    const Variable& variable = space.variable(space.ordered()[i]);
    const auto [low, high] = unit_bounds(variable);
    for (Index j = 0; j < units.cols(); ++j) {
      if (variable.is_discrete()) logs[j] -= std::log(cell_width(variable, points(space.ordered()[i], j)));
      if (units(i, j) < low || units(i, j) > high) logs[j] = -kInfinity;
    }
  }
  return logs;
}

}  // namespace

Frame frame_of_cloud(const Space& space, const MatrixView& units, const Vector& weights) {
  if (units.rows() == 0) return Frame::whole(space);
  auto [mean, covariance] = weighted_moments(units, weights);
  const auto dimension = static_cast<double>(units.rows());
  const double typical = covariance.trace() / dimension;
  // Too few points span too few directions, and none spans those that equalities pin.
  if (effective_size(weights) < 1.5 * dimension + 1)
    covariance.diagonal().array() += typical > 0 ? 0.1 * typical : 0.01;
  const Matrix pinned = space.pinned_directions();
  if (pinned.cols() > 0) covariance += typical * outer_products(pinned, pinned);
  return Frame::ellipsoid(space, mean, covariance);
}

CloudProposal::CloudProposal(const Space& space, const Matrix& points, const Vector& weights,
                             double prior_share, Rng& rng, bool shaped)
    : space_(space),
      prior_share_(prior_share),
      frame_(frame_of_cloud(space, ordered_units(space, points), weights)),
      pinned_(space.pinned_directions()),
      anchors_(columns(points, shuffled_anchors(weights, rng))),
      means_(frame_.to_local(ordered_units(space, anchors_))),
      scales_(kCloudComponents),
      redraw_rates_(kCloudComponents),
      level_laws_(Mixture::fitted_level_laws(space, points, weights, kPriorShareOfLevels)),
      shape_of_(kCloudComponents, -1) {
  // Narrow components follow a curved cloud, but cover one in many dimensions only if they are wider. Drawing
  // them toward the mean keeps the cloud's variance.
  const double bandwidth = std::min(0.9, 0.12 + 0.065 * static_cast<double>(frame_.size()));
  for (Index c = 0; c < kCloudComponents; ++c) {
    const bool whole = c < kCloudComponents / 3;
    scales_[c] = c < kWideComponents ? 1.8 : whole ? 1.1 : 1.1 * bandwidth;
    means_.col(c) *= whole ? 0 : std::sqrt(1 - bandwidth * bandwidth);
    redraw_rates_[c] = whole ? 1 : 1 / static_cast<double>(level_laws_.size() + 2);
  }
  if (shaped && pinned_.cols() == 0) take_shapes(points, weights, rng);
}

void CloudProposal::take_shapes(const Matrix& points, const Vector& weights, Rng& rng) {
  // Every point of an integer's cell has the same weight, so the cloud fills its cells.
  Matrix units = ordered_units(space_, points);
  spread_over_cells(space_, points, units, rng);
  shapes_ = fit_cloud_shapes(frame_.to_local(units), weights, rng);
  if (shapes_.empty()) return;
  Vector shares(std::ssize(shapes_));
  for (Index k = 0; k < shares.size(); ++k) shares[k] = shapes_[k].share;
  Index c = kRoundComponents;
  for (const Index k : resample(shares / shares.sum(), kCloudComponents - kRoundComponents, rng)) {
    shape_of_[c] = k;
    means_.col(c) = shapes_[k].mean;
    scales_[c] = c % kShapedForAWideOne == 0 ? 1 + 1.5 / std::sqrt(frame_.size()) : 1;
    ++c;
  }
}

bool CloudProposal::suits(const Space& space) {
  const Matrix pinned = space.pinned_directions();
  if (pinned.cols() == 0) return true;
  Rng rng(0);
  const Matrix across = inner_products(pinned, ordered_units(space, space.sample_prior(64, rng)));
  return (across.colwise() - across.col(0)).cwiseAbs().maxCoeff() < 1e-7;
}

void CloudProposal::draw_components(Eigen::Ref<Matrix> points, Eigen::Ref<Matrix> units, Rng& rng) const {
  Matrix local = rng.normal(frame_.size(), points.cols());
  for (Index j = 0; j < points.cols(); ++j) {
    const Index c = j % kCloudComponents;
    if (shape_of_[c] >= 0) local.col(j) = Vector(shapes_[shape_of_[c]].lower.lazyProduct(local.col(j)));
    local.col(j) = means_.col(c) + scales_[c] * local.col(j);
    points.col(j) = anchors_.col(c);
    for (std::size_t v = 0; v < level_laws_.size(); ++v) {
      if (rng.uniform() < redraw_rates_[c])
        points(space_.unordered()[v], j) = static_cast<double>(rng.pick(level_laws_[v]));
    }
  }
  units = frame_.to_units(local);
  if (pinned_.cols() > 0)
    units -= product(pinned_, inner_products(pinned_, Matrix(units.colwise() - frame_.centre())));
  for (Index i = 0; i < units.rows(); ++i) points.row(space_.ordered()[i]) = units.row(i);
  points = space_.clamped_from_unit(points);
}

Vector CloudProposal::log_component_density(const MatrixView& points, const MatrixView& units) const {
  // Each pinned direction is an axis of the frame, across which the draws were flattened.
  double constant = -frame_.log_volume() - std::log(kCloudComponents);
  for (Index k = 0; k < pinned_.cols(); ++k)
    constant += std::log(transposed_times(frame_.axes(), pinned_.col(k)).norm());
  const auto free = static_cast<double>(frame_.size() - pinned_.cols());
  Vector offsets = constant + free * (log_normal_pdf(0) - scales_.array().log());
  const Vector mean_squares = column_squared_norms(means_);
  const Vector precisions = 0.5 * scales_.array().square().inverse();
  const Matrix local = frame_.to_local(units);
  Matrix logs = inner_products(means_, local);
  Matrix shaped_squares(std::ssize(shapes_), local.cols());
  for (Index k = 0; k < shaped_squares.rows(); ++k)
    shaped_squares.row(k) = shapes_[k].squared_distances(local);
  for (Index c = 0; c < kCloudComponents; ++c)
    offsets[c] -= shape_of_[c] < 0 ? 0 : shapes_[shape_of_[c]].log_volume();
  for (Index j = 0; j < logs.cols(); ++j) {
    const double square = local.col(j).squaredNorm();
    for (Index c = 0; c < kCloudComponents; ++c) {
      logs(c, j) = offsets[c] - precisions[c] * (shape_of_[c] < 0 ? square + mean_squares[c] - 2 * logs(c, j)
                                                                  : shaped_squares(shape_of_[c], j));
      if (level_laws_.empty()) continue;
      double chance = 1;
      for (std::size_t v = 0; v < level_laws_.size(); ++v) {
        const double level = points(space_.unordered()[v], j);
        chance *= redraw_rates_[c] * level_laws_[v][static_cast<Index>(level)] +
                  (level == anchors_(space_.unordered()[v], c) ? 1 - redraw_rates_[c] : 0);
      }
      logs(c, j) += std::log(std::max(chance, 1e-300));
    }
  }
  return simd::column_log_sum_exp(logs);
}

PriorDraws CloudProposal::moves_from(const Matrix& points, Rng& rng) const {
  Matrix units = ordered_units(space_, points);
  spread_over_cells(space_, points, units, rng);
  Matrix local = frame_.to_local(units);
  const Matrix parts = log_shape_densities(shapes_, local);
  PriorDraws moves{points, simd::column_log_sum_exp(parts) + space_.log_prior(points) -
                               log_spread_prior(space_, points, units)};
  const Matrix noise = rng.normal(local.rows(), local.cols());
  for (Index j = 0; j < local.cols(); ++j) {
    const CloudShape& shape = shapes_[rng.pick(normalise(parts.col(j)))];
    const double length = rng.uniform(kShortestMove, kLongestMove);
    local.col(j) = shape.mean + std::sqrt(1 - length * length) * (local.col(j) - shape.mean) +
                   length * shape.lower.lazyProduct(noise.col(j));
  }
  units = frame_.to_units(local);
  moves.points = space_.to_unit(points);
  for (Index i = 0; i < units.rows(); ++i) moves.points.row(space_.ordered()[i]) = units.row(i);
  moves.points = space_.clamped_from_unit(moves.points);
  // The second difference is 0 but for integers, whose mass is spread over a cell.
  moves.log_weights += log_spread_prior(space_, moves.points, units) - space_.log_prior(moves.points) -
                       simd::column_log_sum_exp(log_shape_densities(shapes_, local));
  return moves;
}

PriorDraws CloudProposal::draw(Index count, Rng& rng) const {
  const auto from_prior = static_cast<Index>(std::ceil(prior_share_ * static_cast<double>(count)));
  const Index from_cloud = kCloudComponents * (1 + (count - from_prior) / kCloudComponents);
  Matrix points(space_.dimension(), from_cloud + from_prior);
  Matrix units(frame_.size(), points.cols());
  draw_components(points.leftCols(from_cloud), units.leftCols(from_cloud), rng);
  points.rightCols(from_prior) = space_.sample_prior(from_prior, rng);
  units.rightCols(from_prior) = ordered_units(space_, points.rightCols(from_prior));
  spread_over_cells(space_, points.rightCols(from_prior), units.rightCols(from_prior), rng);

  Vector logs(points.cols());
  parallel_blocks(points.cols(), 256, [&](Index first, Index size) {
    const Vector priors =
        log_spread_prior(space_, points.middleCols(first, size), units.middleCols(first, size));
    const Vector densities =
        log_component_density(points.middleCols(first, size), units.middleCols(first, size));
    for (Index j = 0; j < size; ++j) {
      logs[first + j] =
          priors[j] - log_add_exp(std::log(from_cloud) + densities[j], std::log(from_prior) + priors[j]);
    }
  });
  Indices inside = first_indices(points.cols());
  std::erase_if(inside, [&](Index j) { return !std::isfinite(logs[j]); });
  return {columns(points, inside), entries(logs, inside)};
}

}  // namespace sober
