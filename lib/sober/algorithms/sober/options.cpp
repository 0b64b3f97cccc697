#include "sober/algorithms/sober/options.hpp"

#include <algorithm>

namespace sober {

SoberOptions SoberOptions::for_space(const Space& space) {
  SoberOptions options;
  // On a grid each result says something of its own levels, where those on a peak repeat each other.
  constexpr Index kGridResultsAFeature = 15;
  constexpr Index kMostGridResults = 1200;
  if (space.is_grid()) {
    options.model_points = std::clamp(kGridResultsAFeature * std::ssize(encode(space).groups),
                                      options.model_points, kMostGridResults);
  }
  return options;
}

SoberOptions SoberOptions::paper() {
  SoberOptions options;
  options.candidates = 20000;
  options.landmarks = 500;
  options.thompson_samples = 500;  // each costs a solve with all the results
  options.kernel = KernelKind::rbf;
  options.model_points = 0;
  options.fit_points = 400;
  options.warp = Warp::none;
  options.proposal = ProposalKind::kde;
  options.mean_maximiser = false;
  options.quadratic_step = false;
  options.smooth_model = false;
  options.local_region = LocalRegion::none;
  options.basins = 0;
  options.priors = Priors::rough;
  options.focus = false;
  options.quadrature = QuadratureKind::recombination;
  return options;
}

void SoberOptions::read(OptionReader& reader) {
  reader.integer("candidates", candidates, 10, 2'000'000);
  reader.integer("landmarks", landmarks, 1, 10'000);
  reader.choice("kernel", kernel, kernel_names());
  if (kernel == KernelKind::tanimoto) reader.refuse("kernel", "tanimoto needs a pool of SMILES");
  MethodOptions::read(reader);
  read_model_sizes(reader, model_points, fit_points);
  read_priors(reader, priors);
  reader.choice("warp", warp, warp_names());
  reader.choice("proposal", proposal, {"joint", "kde"});
  reader.flag("mean_maximiser", mean_maximiser);
  reader.flag("quadratic_step", quadratic_step);
  reader.flag("smooth_model", smooth_model);
  reader.choice("local_region", local_region, {"none", "ball", "ellipsoid"});
  reader.real("local_share", local_share, 0, 1);
  reader.flag("focus", focus);
  reader.integer("basins", basins, 0, 100);
  reader.real("basin_share", basin_share, 0, 1);
  if (local_region != LocalRegion::none && basins > 0 && local_share + basin_share > 1) {
    reader.refuse("basin_share", "it must not sum with local_share to more than 1");
  }
}

std::shared_ptr<const KernelFamily> kernel_family(const SoberOptions& options, const Encoding& encoding) {
  return options.custom_kernel ? options.custom_kernel(encoding)
                               : stationary_family(options.kernel, encoding);
}

}  // namespace sober
