#include "sober/model/model_options.hpp"

#include "sober/gp/stationary_kernel.hpp"

namespace sober {

const std::vector<std::string_view>& kernel_names() {
  static const std::vector<std::string_view> names = {"rbf", "matern32", "matern52", "tanimoto"};
  return names;
}

void read_priors(OptionReader& reader, Priors& priors) {
  reader.choice("priors", priors, {"auto", "rough", "smooth"});
}

simd::Radial radial_shape(KernelKind kind) {
  return kind == KernelKind::rbf        ? simd::Radial::rbf
         : kind == KernelKind::matern32 ? simd::Radial::matern32
                                        : simd::Radial::matern52;
}

std::shared_ptr<const KernelFamily> stationary_family(KernelKind kind, const Encoding& encoding) {
  return std::make_shared<StationaryFamily>(radial_shape(kind), encoding);
}

void read_model_sizes(OptionReader& reader, Index& model_points, Index& fit_points) {
  reader.integer("model_points", model_points, 0, 20'000);
  if (model_points > 0 && model_points < 10)
    reader.refuse("model_points", "it must be 0, for all, or at least 10");
  reader.integer("fit_points", fit_points, 10, 5'000);
}

}  // namespace sober
