#pragma once

#include <functional>
#include <memory>

#include "sober/gp/kernel.hpp"
#include "sober/gp/warp.hpp"
#include "sober/model/model_options.hpp"
#include "sober/selection/method_options.hpp"
#include "sober/space/encoding.hpp"

namespace sober {

enum class ProposalKind { joint, kde };
enum class LocalRegion { none, ball, ellipsoid };

/// docs/algorithms.md describes each option.
struct SoberOptions : MethodOptions {
  /// The paper's N and M. Regions with a smaller share of the batch use fewer, and a large batch raises both.
  Index candidates = 1200;
  Index landmarks = 100;
  KernelKind kernel = KernelKind::matern52;

  /// The most results in one GP, 0 meaning all; and the most that its hyperparameters are fitted to.
  Index model_points = 400;
  Index fit_points = 160;
  Warp warp = Warp::automatic;
  ProposalKind proposal = ProposalKind::joint;
  bool mean_maximiser = true;
  bool quadratic_step = true;
  bool smooth_model = true;
  LocalRegion local_region = LocalRegion::ellipsoid;
  double local_share = 0.35;
  Index basins = 6;
  double basin_share = 0.3;

  /// From C++ only: it replaces `kernel`. It is called with each region's encoding, from several threads.
  std::function<std::shared_ptr<const KernelFamily>(const Encoding&)> custom_kernel = {};
  /// Of the global region's GP, unless there is a custom kernel.
  Priors priors = Priors::automatic;
  /// Whether the local region may be focused: see Region::is_focused.
  bool focus = true;

  /// The preset `sober`, whose model is larger on a grid of many levels.
  static SoberOptions for_space(const Space& space);
  /// The preset `sober-lfi`: the paper's method, with none of the additions.
  static SoberOptions paper();

  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `custom_kernel` if there is one, and otherwise `kernel`.
std::shared_ptr<const KernelFamily> kernel_family(const SoberOptions& options, const Encoding& encoding);

}  // namespace sober
