#include "sober/gp/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sober/core/blocks.hpp"
#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/triangular.hpp"

namespace sober {
namespace {

// As a share of the signal variance: 1 − ‖L⁻¹k‖² is no more exact than this.
constexpr double kVarianceResolution = 1e-13;
constexpr double kRoughVarianceResolution = 1e-5;
// The count of data over the noise ratio bounds the condition number, and so the digits that are lost.
constexpr double kWorstRoughCondition = 3e5;

}  // namespace

Posterior::Posterior(std::shared_ptr<const Kernel> kernel, double noise_ratio, Matrix points, Vector values,
                     std::optional<Level> level, Precision precision, Vector extra_noise)
    : kernel_(std::move(kernel)),
      noise_ratio_(noise_ratio),
      points_(std::move(points)),
      values_(std::move(values)),
      extra_noise_(std::move(extra_noise)),
      embedded_(kernel_->embed(points_)) {
  const Index size = values_.size();
  Matrix right = Matrix::Ones(size, 2);
  right.col(1) = values_;
  const bool rough = precision == Precision::rough && extra_noise_.size() == 0 &&
                     static_cast<double>(size) < kWorstRoughCondition * noise_ratio_ && factorise_roughly();
  const Matrix solved = rough ? solve(std::move(right)) : factorise_exactly(std::move(right));
  level_.mean = level ? level->mean : solved.col(1).sum() / solved.col(0).sum();
  alpha_ = solved.col(1) - level_.mean * solved.col(0);
  const double scatter = (alpha_.dot(values_) - level_.mean * alpha_.sum()) / static_cast<double>(size);
  if (!std::isfinite(scatter)) throw NumericalError("a Gaussian process has no finite fit");
  level_.variance = level ? level->variance : std::max(scatter, 1e-200);
}

Matrix Posterior::factorise_exactly(Matrix right) {
  Matrix gram = kernel_->matrix(embedded_, embedded_);
  gram.diagonal().array() += noise_ratio_;
  gram.diagonal().head(extra_noise_.size()) += extra_noise_;
  Matrix lower = cholesky(gram);
  gram.resize(0, 0);
  right = cholesky_solve(lower, std::move(right));
  inverse_factor_ = lower_inverse(std::move(lower));
  return right;
}

bool Posterior::factorise_roughly() {
  const Index size = values_.size();
  // Nothing touches the memory far above the diagonal.
  Eigen::MatrixXf lower(size, size);
  parallel_blocks(size, 256, [&](Index first, Index count) {
    Matrix block(size - first, count);
    kernel_->cross(embedded_.rightCols(size - first), embedded_.middleCols(first, count), block);
    block.diagonal().array() += noise_ratio_;
    lower.block(first, first, size - first, count) = block.cast<float>();
  });
  if (!factorise_lower(lower)) return false;
  invert_lower(lower);
  rough_inverse_factor_ = std::move(lower);
  return true;
}

void Posterior::multiply_by_inverse_factor(Eigen::Ref<Matrix> right, bool transposed) const {
  const Index size = right.rows();
  if (is_rough())
    return multiply_lower_roughly(rough_inverse_factor_.topLeftCorner(size, size), right, transposed);
  multiply_lower(inverse_factor_.topLeftCorner(size, size), right, transposed);
}

void Posterior::for_each_block(const Matrix& embedded, const MatrixView& points,
                               const std::function<void(Index, Matrix&)>& use) const {
  // A small model's block stays in cache. A large one's is wider, to pay for packing the factor.
  const bool large = embedded.cols() > 1000 && points.cols() > 64;
  parallel_blocks(points.cols(), large ? balanced_block_size(points.cols(), 512) : 256,
                  [&](Index first, Index count) {
                    Matrix block(embedded.cols(), count);
                    kernel_->cross(embedded, kernel_->embed(points.middleCols(first, count)), block);
                    use(first, block);
                  });
}

Prediction Posterior::predict_bound(const MatrixView& points, Index leading) const {
  leading = std::min(leading, values_.size());
  Prediction prediction{Vector(points.cols()), Vector(points.cols())};
  for_each_block(embedded_, points, [&](Index first, Matrix& block) {
    const Vector shifts = transposed_times(block, alpha_);
    multiply_by_inverse_factor(block.topRows(leading));
    const Vector explained = column_squared_norms(block.topRows(leading));
    for (Index j = 0; j < block.cols(); ++j) {
      prediction.mean[first + j] = level_.mean + shifts[j];
      prediction.variance[first + j] = std::max(level_.variance * (1 - explained[j]), resolution());
    }
  });
  return prediction;
}

Vector Posterior::fitted() const {
  Vector means = values_ - noise_ratio_ * alpha_;
  means.head(extra_noise_.size()) -= extra_noise_.cwiseProduct(alpha_.head(extra_noise_.size()));
  return means;
}

Prediction Posterior::left_out() const {
  const Index size = values_.size();
  Vector precisions(size);
  for (Index j = 0; j < size; ++j) {
    precisions[j] = is_rough() ? rough_inverse_factor_.col(j).tail(size - j).squaredNorm()
                               : inverse_factor_.col(j).tail(size - j).squaredNorm();
  }
  return {values_ - alpha_.cwiseQuotient(precisions), level_.variance * precisions.cwiseInverse()};
}

Prediction Posterior::predict(const MatrixView& points) const {
  return predict_bound(points, values_.size());
}

Vector Posterior::mean(const MatrixView& points) const {
  return predict_bound(points, 0).mean;
}

Matrix Posterior::whitened(const MatrixView& points) const {
  Matrix result(values_.size(), points.cols());
  for_each_block(embedded_, points, [&](Index first, Matrix& block) {
    multiply_by_inverse_factor(block);
    result.middleCols(first, block.cols()) = block;
  });
  return result;
}

Matrix Posterior::solve(Matrix right) const {
  parallel_blocks(right.cols(), 128, [&](Index first, Index count) {
    multiply_by_inverse_factor(right.middleCols(first, count));
    multiply_by_inverse_factor(right.middleCols(first, count), true);
  });
  return right;
}

Matrix Posterior::covariance(const MatrixView& a, const MatrixView& b) const {
  const bool same = a.data() == b.data() && a.cols() == b.cols();
  const Matrix left = whitened(a);
  const Matrix other = same ? Matrix() : whitened(b);
  const Matrix& right = same ? left : other;
  Matrix result(a.cols(), b.cols());
  for_each_block(kernel_->embed(a), b, [&](Index first, Matrix& block) {
    add_inner_products(block, left, right.middleCols(first, block.cols()), -level_.variance, level_.variance);
    result.middleCols(first, block.cols()) = block;
  });
  return result;
}

Matrix Posterior::project(const MatrixView& landmarks, const MatrixView& basis,
                          const MatrixView& points) const {
  // One product, Rᵀ k([landmarks, data], x), with R = variance · [B; −K⁻¹ k(data, landmarks) B].
  const Matrix embedded_landmarks = kernel_->embed(landmarks);
  Matrix stacked(landmarks.cols() + values_.size(), basis.cols());
  stacked.topRows(landmarks.cols()) = basis;
  stacked.bottomRows(values_.size()) = -solve(product(kernel_->matrix(embedded_, embedded_landmarks), basis));
  Matrix functions(basis.cols(), points.cols());
  for_each_block(side_by_side(embedded_landmarks, embedded_), points, [&](Index first, Matrix& block) {
    add_inner_products(functions.middleCols(first, block.cols()), stacked, block, level_.variance, 0);
  });
  return functions;
}

double Posterior::resolution() const {
  return (is_rough() ? kRoughVarianceResolution : kVarianceResolution) * level_.variance;
}

Posterior Posterior::given_pending(const MatrixView& pending) const {
  if (pending.cols() == 0) return *this;
  return {kernel_,
          noise_ratio_,
          side_by_side(points_, pending),
          end_to_end(values_, mean(pending)),
          level_,
          is_rough() ? Precision::rough : Precision::exact,
          extra_noise_};
}

}  // namespace sober
