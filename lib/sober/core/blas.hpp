#pragma once

#include <cblas.h>

#include <algorithm>
#include <complex>
#include <string>

// LAPACKE would otherwise include C's <complex.h>, whose macro I breaks C++ headers.
#define HAVE_LAPACK_CONFIG_H
#define LAPACK_COMPLEX_CPP
#include <lapacke.h>

#include "sober/core/error.hpp"
#include "sober/core/types.hpp"

/// For the files of core/ that call BLAS and LAPACK.
namespace sober {

inline int narrow(Index size) {
  return static_cast<int>(size);
}

/// BLAS refuses a leading dimension of 0, even for an empty matrix.
template <class Dense>
int leading(const Dense& matrix) {
  return narrow(std::max<Index>(matrix.outerStride(), 1));
}

inline void check_lapack(int status, const char* job) {
  if (status != 0) throw NumericalError(std::string(job) + " failed");
}

}  // namespace sober
