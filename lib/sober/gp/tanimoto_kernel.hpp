#pragma once

#include "sober/core/simd_bits.hpp"
#include "sober/gp/kernel.hpp"
#include "sober/gp/posterior.hpp"

namespace sober {

/// k(x, y) = |x ∧ y| / |x ∨ y| on a pool's fingerprints (Ralaivola et al., 2005). It has no parameters. The
/// fingerprints must outlive the family and its kernels.
class TanimotoFamily final : public KernelFamily {
 public:
  /// A bit that is on in over 3% of the pool counts `common_bit_weight` times. Such bits stand for functional
  /// groups, whose effects carry over between molecules; a rare one stands for little more than its molecule.
  ///
  /// With `part_words` (see FingerprintOptions), k is the mean over the parts, and only the first has such
  /// weights.
  explicit TanimotoFamily(const BitRows& fingerprints, Index common_bit_weight = 1,
                          const Indices& part_words = {});

  [[nodiscard]] ParameterPrior prior() const override { return {}; }
  [[nodiscard]] std::shared_ptr<const Kernel> kernel(const Vector& parameters) const override;
  [[nodiscard]] std::function<Gram(const Vector&)> gram(const MatrixView& points) const override;

 private:
  const BitRows& fingerprints_;
  simd::BitWeights heavy_;
};

/// Σ_i weights[i] · k(centres_i, x) for each of a pool's first `size` candidates, with any kernel, in
/// parallel blocks. A Tanimoto kernel takes a much faster way, in single precision.
Vector pool_kernel_sums(const Kernel& kernel, const MatrixView& centres, const VectorView& weights,
                        Index size);

/// The posterior mean at those candidates, by pool_kernel_sums: exact enough to rank them.
Vector pool_means(const Posterior& model, Index size);

}  // namespace sober
