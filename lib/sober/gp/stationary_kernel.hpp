#pragma once

#include "sober/core/simd.hpp"
#include "sober/gp/kernel.hpp"
#include "sober/space/encoding.hpp"

namespace sober {

/// The medians of the length scales' prior, as multiples of the root of their number.
struct TypicalLengths {
  double ordered = 0.35;
  double unordered = 0.35;
};

/// RBF and Matérn kernels on an encoding. The parameters are the logs of its groups' length scales, with a
/// prior that grows as the root of their number (Hvarfner, Hellsten and Nardi, 2024).
class StationaryFamily final : public KernelFamily {
 public:
  StationaryFamily(simd::Radial shape, Encoding encoding, double log_length_sd = 1,
                   TypicalLengths typical = {});

  [[nodiscard]] ParameterPrior prior() const override;
  [[nodiscard]] std::shared_ptr<const Kernel> kernel(const Vector& parameters) const override;
  [[nodiscard]] std::function<Gram(const Vector&)> gram(const MatrixView& points) const override;

 private:
  simd::Radial shape_;
  Encoding encoding_;
  double log_length_sd_;
  TypicalLengths typical_;
};

}  // namespace sober
