#include "sober/algorithms/baselines/conditioned.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"

namespace sober::baselines {
namespace {

// As a share of the signal variance: above the covariance's rounding errors, and below the least noise. It
// spares a large factorisation its retries.
constexpr double kSamplingJitter = 1e-10;
// Columns a parallel task; enough for BLAS to run near its peak.
constexpr Index kCovarianceBlock = 192;
constexpr Index kDrawBlock = 128;

}  // namespace

Conditioned::Conditioned(const Posterior& model, const MatrixView& chosen, double noise) : model_(model) {
  if (chosen.cols() == 0) return;
  embedded_ = model.kernel()->embed(chosen);
  whitened_ = model.whitened(chosen);
  Matrix joint = model.kernel()->matrix(embedded_, embedded_);
  add_inner_products(joint, whitened_, whitened_, -model.level().variance, model.level().variance);
  joint.diagonal().array() += noise;
  factor_ = cholesky(joint);
  inverse_factor_ = lower_inverse(factor_);
}

Belief Conditioned::at(const MatrixView& points) const {
  const Index results = model_.values().size();
  const Index chosen = factor_.rows();
  const double signal = model_.level().variance;
  const Index size = points.cols();
  Belief belief{{model_.mean(points), Vector(size)}, Vector(size), Matrix(results + chosen, size)};
  parallel_blocks(size, kCovarianceBlock, [&](Index first, Index count) {
    const Matrix whitened = model_.whitened(points.middleCols(first, count));
    Matrix cross(chosen, count);
    if (chosen > 0) {
      model_.kernel()->cross(embedded_, model_.kernel()->embed(points.middleCols(first, count)), cross);
      add_inner_products(cross, whitened_, whitened, -signal, signal);
      multiply_lower(inverse_factor_, cross);
    }
    for (Index j = 0; j < count; ++j) {
      belief.loadings.col(first + j).head(results) = std::sqrt(signal) * whitened.col(j);
      belief.loadings.col(first + j).tail(chosen) = cross.col(j);
      const double variance = signal * (1 - whitened.col(j).squaredNorm());
      belief.alone.variance[first + j] = std::max(variance, model_.resolution());
      belief.variance[first + j] = std::max(variance - cross.col(j).squaredNorm(), model_.resolution());
    }
  });
  return belief;
}

Matrix Conditioned::covariance(const MatrixView& points, const Belief& belief) const {
  const Index size = points.cols();
  const Matrix embedded = model_.kernel()->embed(points);
  Matrix joint(size, size);
  // Only the blocks on and below the diagonal are worked out.
  parallel_blocks(size, kCovarianceBlock, [&](Index first, Index count) {
    const Index height = size - first;
    Matrix block(height, count);
    model_.kernel()->cross(embedded.rightCols(height), embedded.middleCols(first, count), block);
    add_inner_products(block, belief.loadings.rightCols(height), belief.loadings.middleCols(first, count), -1,
                       model_.level().variance);
    joint.block(first, first, count, height) = block.transpose();
    joint.block(first, first, height, count) = block;
  });
  joint.diagonal() = belief.variance;
  return joint;
}

JointSampler::JointSampler(const Posterior& model, Vector mean, Matrix covariance) : mean_(std::move(mean)) {
  covariance.diagonal().array() += kSamplingJitter * model.level().variance;
  factor_ = cholesky(covariance);
}

Matrix JointSampler::draw(Index count, Rng& rng) const {
  Matrix samples = rng.normal(mean_.size(), count);
  parallel_blocks(count, kDrawBlock, [&](Index first, Index width) {
    multiply_lower(factor_, samples.middleCols(first, width));
  });
  samples.colwise() += mean_;
  return samples;
}

Matrix joint_draws(const Posterior& model, const MatrixView& chosen, const MatrixView& points, Index count,
                   Rng& rng) {
  if (points.cols() == 0) return Matrix(0, count);
  const Conditioned conditioned(model, chosen);
  const Belief belief = conditioned.at(points);
  return JointSampler(model, belief.alone.mean, conditioned.covariance(points, belief)).draw(count, rng);
}

Indices distinct_maximisers(const MatrixView& samples) {
  Vector barred = Vector::Zero(samples.rows());
  Indices winners(std::min(samples.rows(), samples.cols()));
  for (Index j = 0; j < std::ssize(winners); ++j) {
    (samples.col(j) + barred).maxCoeff(&winners[j]);
    barred[winners[j]] = -kInfinity;
  }
  return winners;
}

}  // namespace sober::baselines
