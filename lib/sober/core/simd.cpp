#include "sober/core/simd.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "sober/core/simd_targets.hpp"

// Highway includes this file again for each instruction set, so the order matters.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sober/core/simd.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sober::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Lanes = hn::Vec<Tag>;
using Buffer = std::array<double, hn::MaxLanes(Tag())>;

// Below e^−200 a term counts for nothing, and products of such terms would be slow subnormal numbers.
HWY_INLINE Lanes decay(Lanes exponent) {
  const Tag tag;
  return hn::Exp(tag, hn::Max(exponent, hn::Set(tag, -200.0)));
}

template <Radial Shape, bool WithSlope>
HWY_INLINE void radial_lanes(double* values, const double* norms, Lanes other_norm, double* slopes) {
  const Tag tag;
  const Lanes one = hn::Set(tag, 1.0);
  const Lanes squared = hn::Max(hn::Zero(tag), hn::MulAdd(hn::Set(tag, -2.0), hn::LoadU(tag, values),
                                                          hn::LoadU(tag, norms) + other_norm));
  if constexpr (Shape == Radial::rbf) {
    const Lanes value = decay(squared * hn::Set(tag, -0.5));
    hn::StoreU(value, tag, values);
    if constexpr (WithSlope) hn::StoreU(value * hn::Set(tag, -0.5), tag, slopes);
  } else if constexpr (Shape == Radial::matern32) {
    const Lanes s = hn::Sqrt(squared * hn::Set(tag, 3.0));
    const Lanes tail = decay(hn::Neg(s));
    hn::StoreU((one + s) * tail, tag, values);
    if constexpr (WithSlope) hn::StoreU(tail * hn::Set(tag, -1.5), tag, slopes);
  } else {
    const Lanes s = hn::Sqrt(squared * hn::Set(tag, 5.0));
    const Lanes tail = decay(hn::Neg(s));
    hn::StoreU(hn::MulAdd(squared, hn::Set(tag, 5.0 / 3.0), one + s) * tail, tag, values);
    if constexpr (WithSlope) hn::StoreU((one + s) * tail * hn::Set(tag, -5.0 / 6.0), tag, slopes);
  }
}

template <Radial Shape, bool WithSlope>
void radial_loop(double* values, const double* norms, double other_norm, double* slopes, Index count) {
  const Tag tag;
  const auto width = static_cast<Index>(hn::Lanes(tag));
  const Lanes other = hn::Set(tag, other_norm);
  Index i = 0;
  for (; i + width <= count; i += width) {
    radial_lanes<Shape, WithSlope>(values + i, norms + i, other, WithSlope ? slopes + i : nullptr);
  }
  if (i == count) return;
  Buffer last_values{};
  Buffer last_norms{};
  Buffer last_slopes{};
  std::copy(values + i, values + count, last_values.data());
  std::copy(norms + i, norms + count, last_norms.data());
  radial_lanes<Shape, WithSlope>(last_values.data(), last_norms.data(), other, last_slopes.data());
  std::copy_n(last_values.data(), count - i, values + i);
  if constexpr (WithSlope) std::copy_n(last_slopes.data(), count - i, slopes + i);
}

template <bool WithSlope>
void radial_shape(Radial shape, double* values, const double* norms, double other, double* slopes,
                  Index count) {
  if (shape == Radial::rbf) return radial_loop<Radial::rbf, WithSlope>(values, norms, other, slopes, count);
  if (shape == Radial::matern32)
    return radial_loop<Radial::matern32, WithSlope>(values, norms, other, slopes, count);
  radial_loop<Radial::matern52, WithSlope>(values, norms, other, slopes, count);
}

void radial_column(Radial shape, double* values, const double* norms, double other, double* slopes,
                   Index count) {
  if (slopes != nullptr) return radial_shape<true>(shape, values, norms, other, slopes, count);
  radial_shape<false>(shape, values, norms, other, slopes, count);
}

double sum_of_exps(const double* logs, double shift, Index count) {
  const Tag tag;
  const auto width = static_cast<Index>(hn::Lanes(tag));
  Lanes sums = hn::Zero(tag);
  Index i = 0;
  for (; i + width <= count; i += width) sums = sums + decay(hn::LoadU(tag, logs + i) - hn::Set(tag, shift));
  double sum = hn::GetLane(hn::SumOfLanes(tag, sums));
  for (; i < count; ++i) sum += std::exp(logs[i] - shift);
  return sum;
}

}  // namespace sober::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sober::simd {

HWY_EXPORT(radial_column);
HWY_EXPORT(sum_of_exps);

void radial(Radial shape, Eigen::Ref<Matrix> block, const VectorView& row_norms,
            const VectorView& column_norms, Matrix* slopes) {
  for (Index j = 0; j < block.cols(); ++j) {
    double* slope_column = slopes != nullptr ? slopes->data() + j * block.rows() : nullptr;
    HWY_DYNAMIC_DISPATCH(radial_column)
    (shape, block.data() + j * block.outerStride(), row_norms.data(), column_norms[j], slope_column,
     block.rows());
  }
}

Vector column_log_sum_exp(const MatrixView& logs) {
  Vector sums(logs.cols());
  for (Index j = 0; j < logs.cols(); ++j) {
    const double top = logs.col(j).maxCoeff();
    sums[j] = top + std::log(HWY_DYNAMIC_DISPATCH(sum_of_exps)(logs.col(j).data(), top, logs.rows()));
  }
  return sums;
}

std::vector<std::string> available_paths() {
  std::vector<std::string> names;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) names.emplace_back(hwy::TargetName(target));
  return names;
}

void force_path(const std::string& name) {
  hwy::SetSupportedTargetsForTest(0);
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    if (name == hwy::TargetName(target)) hwy::SetSupportedTargetsForTest(target);
  }
}

}  // namespace sober::simd
#endif
