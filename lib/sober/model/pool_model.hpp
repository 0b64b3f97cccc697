#pragma once

#include <optional>
#include <string>

#include "sober/algorithms/algorithm.hpp"
#include "sober/algorithms/sober/options.hpp"
#include "sober/gp/posterior.hpp"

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

  /// Refuses a kernel that does not suit the pool.
  void read(OptionReader& reader, const Pool& pool);
  [[nodiscard]] KernelKind kernel_for(const Pool& pool) const;
  /// Why the kernel does not suit the pool, if so.
  [[nodiscard]] std::optional<std::string> obstacle(const Pool& pool) const;
};

/// A GP on warped scores, best first, and conditioned on the pending rows. The request's space must outlive
/// it.
struct PoolModel {
  Posterior posterior;
  /// The largest posterior mean at a result or a pending row.
  double eta;
  /// The request's state with the fitted hyperparameters, for the batch.
  State state;
  /// Null unless the hyperparameters are distilled.
  std::shared_ptr<const Ensemble> ensemble = {};
};

/// Fits a GP to the history of a pool. A failed row counts as a poor result, so that its like are picked
/// less. Throws NumericalError.
PoolModel fit_pool_model(const Request& request, const PoolModelOptions& options, Rng& rng,
                         const EnsembleOptions& distillation = {}, Precision precision = Precision::exact);

std::shared_ptr<const KernelFamily> pool_kernel_family(const Pool& pool, const PoolModelOptions& options);

/// The `count` rows of the largest posterior mean that the request allows, best first: those whose variance,
/// which costs far more, is worth working out.
Matrix best_rows_by_mean(const Request& request, const Posterior& model, Index count);

/// Up to `count` rows that the request allows and that are least like any result: those of the largest
/// posterior variance, out of a shortlist that a small model of random results draws up. The runners-up stay
/// in `state`, and join the next shortlist.
Matrix most_novel_rows(const Request& request, const Posterior& model, Index count, State& state, Rng& rng);

}  // namespace sober
