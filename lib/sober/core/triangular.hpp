#pragma once

#include "sober/core/types.hpp"

/// Triangular factors in place and in parallel, for double and float. Upper triangles are never read.
namespace sober {

template <class Scalar>
using MatrixOf = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;

/// The Cholesky factor. Returns false, and leaves rubbish, if the matrix is not positive definite.
template <class Scalar>
bool factorise_lower(MatrixOf<Scalar>& matrix);

/// Throws NumericalError if it is singular.
template <class Scalar>
void invert_lower(MatrixOf<Scalar>& lower);

/// `multiply_lower` in single precision.
void multiply_lower_roughly(const Eigen::Ref<const Eigen::MatrixXf>& lower, Eigen::Ref<Matrix> right,
                            bool transposed);

}  // namespace sober
