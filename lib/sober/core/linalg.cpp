#include "sober/core/linalg.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "sober/core/blas.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/triangular.hpp"

namespace sober {
namespace {

void gemm(Eigen::Ref<Matrix> out, const MatrixView& a, CBLAS_TRANSPOSE a_form, const MatrixView& b,
          CBLAS_TRANSPOSE b_form, double scale, double keep) {
  if (out.size() == 0) return;
  const Index depth = a_form == CblasNoTrans ? a.cols() : a.rows();
  if (depth == 0 && keep == 0) out.setZero();
  if (depth == 0 && keep != 0) out *= keep;
  if (depth == 0) return;
  cblas_dgemm(CblasColMajor, a_form, b_form, narrow(out.rows()), narrow(out.cols()), narrow(depth), scale,
              a.data(), leading(a), b.data(), leading(b), keep, out.data(), leading(out));
}

Vector gemv(const MatrixView& a, CBLAS_TRANSPOSE form, const VectorView& v) {
  Vector out = Vector::Zero(form == CblasNoTrans ? a.rows() : a.cols());
  if (a.size() == 0) return out;
  cblas_dgemv(CblasColMajor, form, narrow(a.rows()), narrow(a.cols()), 1, a.data(), leading(a), v.data(), 1,
              1, out.data(), 1);
  return out;
}

void clear_upper(Matrix& square) {
  for (Index j = 1; j < square.cols(); ++j) std::fill_n(&square(0, j), j, 0.0);
}

}  // namespace

Matrix product(const MatrixView& a, const MatrixView& b) {
  Matrix out(a.rows(), b.cols());
  gemm(out, a, CblasNoTrans, b, CblasNoTrans, 1, 0);
  return out;
}

Matrix inner_products(const MatrixView& a, const MatrixView& b) {
  Matrix out(a.cols(), b.cols());
  gemm(out, a, CblasTrans, b, CblasNoTrans, 1, 0);
  return out;
}

Matrix outer_products(const MatrixView& a, const MatrixView& b) {
  Matrix out(a.rows(), b.rows());
  gemm(out, a, CblasNoTrans, b, CblasTrans, 1, 0);
  return out;
}

void add_inner_products(Eigen::Ref<Matrix> out, const MatrixView& a, const MatrixView& b, double scale,
                        double keep) {
  gemm(out, a, CblasTrans, b, CblasNoTrans, scale, keep);
}

void add_product(Eigen::Ref<Matrix> out, const MatrixView& a, const MatrixView& b) {
  gemm(out, a, CblasNoTrans, b, CblasNoTrans, 1, 1);
}

Vector times(const MatrixView& a, const VectorView& v) {
  return gemv(a, CblasNoTrans, v);
}

Vector transposed_times(const MatrixView& a, const VectorView& v) {
  return gemv(a, CblasTrans, v);
}

Vector column_squared_norms(const MatrixView& a) {
  Vector norms(a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    const double* column = a.data() + j * a.outerStride();
    norms[j] = cblas_ddot(narrow(a.rows()), column, 1, column, 1);
  }
  return norms;
}

Matrix cholesky(const MatrixView& matrix) {
  const Index size = matrix.rows();
  if (size == 0) return {};
  const double scale = matrix.diagonal().mean();
  double jitter = 0;
  for (int attempt = 0; attempt < 12 && std::isfinite(scale); ++attempt) {
    Matrix lower = matrix;
    lower.diagonal().array() += jitter;
    if (factorise_lower(lower)) {
      clear_upper(lower);
      return lower;
    }
    jitter = attempt == 0 ? 1e-12 * scale : 10 * jitter;
  }
  throw NumericalError("a covariance matrix is not positive definite");
}

Matrix cholesky_solve(const Matrix& lower, Matrix right) {
  check_lapack(LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', narrow(lower.rows()), narrow(right.cols()),
                                   lower.data(), leading(lower), right.data(), leading(right)),
               "a Cholesky solve");
  return right;
}

Matrix cholesky_inverse(Matrix lower) {
  const Matrix inverse = lower_inverse(std::move(lower));
  // One triangular product does more arithmetic than LAPACK's dlauum, in less time at our sizes.
  Matrix whole = inverse;
  multiply_lower(inverse, whole, true);
  return whole;
}

Matrix lower_inverse(Matrix lower) {
  invert_lower(lower);
  return lower;
}

void multiply_lower(const MatrixView& lower, Eigen::Ref<Matrix> right, bool transposed) {
  if (right.size() == 0) return;
  cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, transposed ? CblasTrans : CblasNoTrans, CblasNonUnit,
              narrow(right.rows()), narrow(right.cols()), 1, lower.data(), leading(lower), right.data(),
              leading(right));
}

Eigenpairs eigenpairs(Matrix symmetric) {
  Vector values(symmetric.rows());
  check_lapack(LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', narrow(symmetric.rows()), symmetric.data(),
                              leading(symmetric), values.data()),
               "an eigendecomposition");
  return {values.reverse(), symmetric.rowwise().reverse()};
}

PivotedCholesky pivoted_cholesky(Matrix symmetric, double tolerance) {
  std::vector<int> order(symmetric.rows());
  int rank = 0;
  // A positive status only says that the rank is short.
  check_lapack(std::min(0, LAPACKE_dpstrf(LAPACK_COL_MAJOR, 'L', narrow(symmetric.rows()), symmetric.data(),
                                          leading(symmetric), order.data(), &rank, tolerance)),
               "a pivoted Cholesky factorisation");
  PivotedCholesky result{Indices(rank), symmetric.topLeftCorner(rank, rank)};
  for (int i = 0; i < rank; ++i) result.pivots[i] = order[i] - 1;
  clear_upper(result.lower);
  return result;
}

RowBasis row_basis(Matrix tall) {
  const Index size = tall.cols();
  const Index others = tall.rows() - size;
  std::vector<int> swaps(size);
  // A positive status only says that U is singular.
  check_lapack(std::min(0, LAPACKE_dgetrf(LAPACK_COL_MAJOR, narrow(tall.rows()), narrow(size), tall.data(),
                                          leading(tall), swaps.data())),
               "an LU factorisation");
  Indices order = first_indices(tall.rows());
  for (Index i = 0; i < size; ++i) std::swap(order[i], order[swaps[i] - 1]);
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasUnit, narrow(others), narrow(size), 1,
              tall.data(), leading(tall), tall.data() + size, leading(tall));
  return {std::move(order), tall.bottomRows(others).transpose()};
}

}  // namespace sober
