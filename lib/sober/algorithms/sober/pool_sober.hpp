#pragma once

#include <utility>

#include "sober/algorithms/algorithm.hpp"
#include "sober/model/pool_model.hpp"
#include "sober/selection/method_options.hpp"

namespace sober {

/// The defaults are the preset `sober` on a pool. docs/pools.md describes each option.
struct PoolSoberOptions : MethodOptions {
  PoolModelOptions model = {};
  /// The paper's N, here the rows of the largest mean, and its M. A large batch raises both.
  Index candidates = 1500;
  Index landmarks = 100;
  /// π keeps only its heaviest rows: this many times the batch size, or all for 0.
  double cut = 1.5;
  /// This share of the batch goes to the rows least like any result, where π has next to no weight but a new
  /// family of good candidates may lie.
  double novel_share = 0.08;
  /// Whether the batch integrates m(x) C(x, x′) m(x′), as in the paper, rather than the covariance C.
  bool mean_weighted = false;

  /// The preset `sober-lfi`.
  static PoolSoberOptions paper(const Pool& pool);

  void read(OptionReader& reader, IfKnown<Pool> pool = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// SOBER on a pool, where π needs no sampling: its weights are worked out row by row.
class PoolSober final : public Algorithm {
 public:
  explicit PoolSober(PoolSoberOptions options = {}) : options_(std::move(options)) { options_.validate(); }

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] std::optional<std::string> obstacle_to_aims() const override;
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;
  [[nodiscard]] std::optional<Posterior> whole_model(const Request& request, Rng& rng) const override;

 private:
  PoolSoberOptions options_;
};

}  // namespace sober
