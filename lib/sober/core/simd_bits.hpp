#pragma once

#include "sober/core/bit_rows.hpp"

/// The Tanimoto similarity, T(x, y) = |x ∧ y| / |x ∨ y|, of rows that each have a bit on. Both calls work on
/// the calling thread, by the vector path that simd.hpp has chosen.
namespace sober::simd {

/// The bits that are on in `mask` count 1 + `extra` times, and the others once.
struct BitWeights {
  /// As long as a row; unused if `extra` is 0.
  std::vector<std::uint64_t> mask = {};
  Index extra = 0;
  /// If there are any, a row is cut into parts of so many words, and T is the mean over those. Each part of a
  /// row must have a bit on.
  Indices part_words = {};
};

/// out(i, j) = T(row a[i], row b[j]), correctly rounded in each part. `out` has its shape already.
void tanimoto(const BitRows& rows, const Indices& a, const Indices& b, Eigen::Ref<Matrix> out,
              const BitWeights& heavy = {});

/// Σ_i weights[i] · T(row a[i], row b[j]) for each j, without the matrix. It works in single precision, so
/// the error is up to about 1e-6 · Σ |weights|.
Vector tanimoto_sums(const BitRows& rows, const Indices& a, const VectorView& weights, const Indices& b,
                     const BitWeights& heavy = {});

}  // namespace sober::simd
