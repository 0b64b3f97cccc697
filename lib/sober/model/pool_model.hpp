#pragma once

#include <optional>
#include <string>

#include "sober/gp/warp.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/model/history.hpp"
#include "sober/model/model_options.hpp"
#include "sober/space/pool.hpp"

namespace sober {

/// The GP of any algorithm that works on a pool.
struct PoolModelOptions {
  /// Unset, it is Tanimoto for molecules and Matérn 5/2 for features.
  std::optional<KernelKind> kernel = {};
  Warp warp = Warp::ranks;
  /// The most results in the GP, 0 meaning all; and the most that its hyperparameters are fitted to.
  Index model_points = 4000;
  Index fit_points = 300;
  /// See TanimotoFamily.
  Index common_bit_weight = 3;
  /// For features alone.
  Priors priors = Priors::automatic;

  /// Refuses a kernel that does not suit the pool.
  void read(OptionReader& reader, IfKnown<Pool> pool = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
  [[nodiscard]] KernelKind kernel_for(const Pool& pool) const;
  /// Why the kernel does not suit the pool, if so.
  [[nodiscard]] std::optional<std::string> obstacle(const Pool& pool) const;
};

/// Of the order of `model_points`, so that pending rows cost about as much as the results.
inline constexpr Index kMostPendingRows = 5000;

/// A GP on the warped scores of a pool, with failed rows as poor results. It is fitted from the
/// hyperparameters in `state`, and leaves the new ones there. The pool must outlive it. Throws
/// NumericalError.
FittedModel fit_pool(const Pool& pool, const History& history, const PoolModelOptions& options,
                     const Conditioning& conditioning, State& state, Rng& rng);

std::shared_ptr<const KernelFamily> pool_kernel_family(const Pool& pool, const PoolModelOptions& options);

/// The one for a pool of molecules. `start` is as in Hypothesis.
Hypothesis molecule_hypothesis(const Pool& pool, const PoolModelOptions& options, const Vector& start);

/// The kernel that suits any space by default, for results at these points. The space must outlive it.
std::shared_ptr<const KernelFamily> default_kernel_family(const Space& space, const MatrixView& points);

}  // namespace sober
