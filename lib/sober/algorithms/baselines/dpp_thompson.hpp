#pragma once

#include "sober/algorithms/baselines/baseline.hpp"

namespace sober::baselines {

struct DppThompsonOptions {
  BaselineOptions shared = {};
  /// Steps of the Markov chain for each point of the batch.
  Index sweeps = 5;

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `dpp-ts` (Nava, Mutný and Krause, 2022): a batch X drawn with probability ∝ det(I + C_X / σ²) Π p(x),
/// where C is the posterior covariance and p the law of Thompson sampling.
class DppThompson final : public Baseline {
 public:
  explicit DppThompson(const DppThompsonOptions& options = {})
      : Baseline(options.shared), sweeps_(options.sweeps) {
    options.validate();
  }

 private:
  void choose(Round& round, Rng& rng) const override;

  Index sweeps_;
};

}  // namespace sober::baselines
