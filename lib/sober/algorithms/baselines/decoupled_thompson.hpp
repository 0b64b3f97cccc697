#pragma once

#include "sober/algorithms/baselines/baseline.hpp"

namespace sober::baselines {

struct DecoupledThompsonOptions {
  BaselineOptions shared = {};
  /// Random Fourier features of the prior's draws.
  Index features = 1024;
  /// Rounds of local search from each draw's best point.
  Index refinements = 4;

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `decoupled-ts` (Wilson et al., 2020): Thompson sampling with pathwise draws, which are functions, and so
/// can be maximised beyond a fixed set of candidates.
class DecoupledThompson final : public Baseline {
 public:
  explicit DecoupledThompson(const DecoupledThompsonOptions& options = {})
      : Baseline(options.shared), features_(options.features), refinements_(options.refinements) {
    options.validate();
  }

 private:
  [[nodiscard]] std::optional<std::string> pool_obstacle() const override {
    return "its Fourier features need a stationary kernel on a space of variables, not a pool";
  }
  void choose(Round& round, Rng& rng) const override;

  Index features_;
  Index refinements_;
};

}  // namespace sober::baselines
