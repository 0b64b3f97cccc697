#include "sober/core/simd_waves.hpp"

#include <cmath>
#include <numbers>

#include "sober/core/simd_targets.hpp"

// Highway includes this file again for each instruction set, so the order matters.
// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sober/core/simd_waves.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace sober::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Whole turns are dropped first: Highway's functions hold only up to 39,000 radians, and a Matérn kernel's
// frequencies have heavy tails.
void wave_column(double* turns, double* sines, Index count) {
  constexpr double kTurn = 2 * std::numbers::pi;
  const hn::ScalableTag<double> tag;
  const auto width = static_cast<Index>(hn::Lanes(tag));
  Index i = 0;
  for (; i + width <= count; i += width) {
    const auto whole = hn::LoadU(tag, turns + i);
    const auto angle = (whole - hn::Round(whole)) * hn::Set(tag, kTurn);
    hn::StoreU(hn::Cos(tag, angle), tag, turns + i);
    hn::StoreU(hn::Sin(tag, angle), tag, sines + i);
  }
  for (; i < count; ++i) {
    const double angle = (turns[i] - std::round(turns[i])) * kTurn;
    turns[i] = std::cos(angle);
    sines[i] = std::sin(angle);
  }
}

}  // namespace sober::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sober::simd {

HWY_EXPORT(wave_column);

void cosines_and_sines(Eigen::Ref<Matrix> block) {
  const Index half = block.rows() / 2;
  for (Index j = 0; j < block.cols(); ++j) {
    double* column = block.data() + j * block.outerStride();
    HWY_DYNAMIC_DISPATCH(wave_column)(column, column + half, half);
  }
}

}  // namespace sober::simd
#endif
