#pragma once

// Which instruction sets Highway compiles for. It must come before Highway's own headers.

#if defined(SOBER_WITHOUT_AVX512)
// Better sets have lower bits.
#define HWY_DISABLED_TARGETS (HWY_AVX2 - 1)
#elif !defined(HWY_DISABLED_TARGETS)
// Vectors of these have no size at compile time, so they cannot be members of a struct, and have no
// operators. ARM uses NEON instead.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif
