#include "sober/core/triangular.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "sober/core/blas.hpp"
#include "sober/core/parallel.hpp"

namespace sober {
namespace {

// Large factorisations are cut into strips of this width, which run in parallel.
constexpr Index kStripWidth = 256;

template <class Scalar>
struct Routines;

template <>
struct Routines<double> {
  static constexpr auto kGemm = cblas_dgemm;
  static constexpr auto kTrmm = cblas_dtrmm;
  static constexpr auto kTrsm = cblas_dtrsm;
  static constexpr auto kPotrf = LAPACKE_dpotrf_work;
  static constexpr auto kTrtri = LAPACKE_dtrtri_work;
};

template <>
struct Routines<float> {
  static constexpr auto kGemm = cblas_sgemm;
  static constexpr auto kTrmm = cblas_strmm;
  static constexpr auto kTrsm = cblas_strsm;
  static constexpr auto kPotrf = LAPACKE_spotrf_work;
  static constexpr auto kTrtri = LAPACKE_strtri_work;
};

}  // namespace

template <class Scalar>
bool factorise_lower(MatrixOf<Scalar>& matrix) {
  using Blas = Routines<Scalar>;
  const int stride = leading(matrix);
  const Index width = matrix.rows() <= 2 * kStripWidth ? matrix.rows() : kStripWidth;
  for (Index first = 0; first < matrix.rows(); first += width) {
    const int size = narrow(std::min(width, matrix.rows() - first));
    const Index next = first + size;
    if (Blas::kPotrf(LAPACK_COL_MAJOR, 'L', size, &matrix(first, first), stride) != 0) return false;
    parallel_blocks(matrix.rows() - next, kStripWidth, [&](Index offset, Index count) {
      Blas::kTrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, narrow(count), size, 1,
                  &matrix(first, first), stride, &matrix(next + offset, first), stride);
    });
    parallel_blocks(matrix.rows() - next, kStripWidth, [&](Index offset, Index count) {
      const Index top = next + offset;
      Blas::kGemm(CblasColMajor, CblasNoTrans, CblasTrans, narrow(matrix.rows() - top), narrow(count), size,
                  -1, &matrix(top, first), stride, &matrix(top, first), stride, 1, &matrix(top, top), stride);
    });
  }
  return std::isfinite(matrix.trace());
}

template <class Scalar>
void invert_lower(MatrixOf<Scalar>& lower) {
  using Blas = Routines<Scalar>;
  // Halving turns nearly all the work into triangular products; OpenBLAS's trtri is slow below a few hundred
  // rows.
  const std::function<void(Index, Index)> invert = [&](Index first, Index size) {
    Scalar* corner = &lower(first, first);
    const int stride = leading(lower);
    if (size <= 16)
      return check_lapack(Blas::kTrtri(LAPACK_COL_MAJOR, 'L', 'N', narrow(size), corner, stride),
                          "an inverse");
    const Index half = (size / 2 + 7) / 8 * 8;
    const auto invert_part = [&](Index part) {
      part == 0 ? invert(first, half) : invert(first + half, size - half);
    };
    if (size > kStripWidth) {
      parallel_for(2, invert_part);
    } else {
      invert_part(0);
      invert_part(1);
    }
    parallel_blocks(size - half, kStripWidth, [&](Index offset, Index count) {
      Blas::kTrmm(CblasColMajor, CblasRight, CblasLower, CblasNoTrans, CblasNonUnit, narrow(count),
                  narrow(half), -1, corner, stride, corner + half + offset, stride);
    });
    parallel_blocks(half, kStripWidth, [&](Index offset, Index count) {
      Blas::kTrmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, narrow(size - half),
                  narrow(count), 1, &lower(first + half, first + half), stride,
                  &lower(first + half, first + offset), stride);
    });
  };
  if (lower.size() > 0) invert(0, lower.rows());
}

template bool factorise_lower(MatrixOf<double>&);
template bool factorise_lower(MatrixOf<float>&);
template void invert_lower(MatrixOf<double>&);
template void invert_lower(MatrixOf<float>&);

void multiply_lower_roughly(const Eigen::Ref<const Eigen::MatrixXf>& lower, Eigen::Ref<Matrix> right,
                            bool transposed) {
  if (right.size() == 0) return;
  Eigen::MatrixXf single = right.cast<float>();
  cblas_strmm(CblasColMajor, CblasLeft, CblasLower, transposed ? CblasTrans : CblasNoTrans, CblasNonUnit,
              narrow(single.rows()), narrow(single.cols()), 1, lower.data(), leading(lower), single.data(),
              leading(single));
  right = single.cast<double>();
}

}  // namespace sober
