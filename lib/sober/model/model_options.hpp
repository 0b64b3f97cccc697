#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "sober/core/options.hpp"
#include "sober/core/simd.hpp"
#include "sober/gp/kernel.hpp"
#include "sober/space/encoding.hpp"

namespace sober {

enum class KernelKind { rbf, matern32, matern52, tanimoto };

/// What a GP expects before it sees the results. `rough` suits an exact function that is known at many
/// points, `smooth` a few measurements, and `automatic` lets the results choose.
enum class Priors { automatic, rough, smooth };

void read_priors(OptionReader& reader, Priors& priors);

/// The shape of any kind but `tanimoto`.
simd::Radial radial_shape(KernelKind kind);

/// The values of the option `kernel`.
const std::vector<std::string_view>& kernel_names();

/// For any kind but `tanimoto`, which works on fingerprints and not on an encoding.
std::shared_ptr<const KernelFamily> stationary_family(KernelKind kind, const Encoding& encoding);

/// Reads the options that bound a GP's size: the most results in it, 0 meaning all; and the most that its
/// hyperparameters are fitted to.
void read_model_sizes(OptionReader& reader, Index& model_points, Index& fit_points);

}  // namespace sober
