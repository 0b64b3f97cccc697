#pragma once

#include "sober/algorithms/baselines/baseline.hpp"

namespace sober::baselines {

struct DppOptions {
  BaselineOptions shared = {};
  /// Confidence bounds lie √beta deviations from the mean.
  double beta = 1;
  /// Steps of the Markov chain for each point of the batch. With 0 it is UCB-DPP-MAX, also known as UCB-PE.
  Index sweeps = 10;

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `dpp`, the UCB-DPP-SAMPLE of Kathuria, Deshpande and Kohli (2016): the maximiser of the upper confidence
/// bound, then a k-DPP over the relevant region with the kernel I + C / σ², C being the covariance given it.
class Dpp final : public Baseline {
 public:
  explicit Dpp(const DppOptions& options = {})
      : Baseline(options.shared), beta_(options.beta), sweeps_(options.sweeps) {
    options.validate();
  }

 private:
  void choose(Round& round, Rng& rng) const override;

  double beta_;
  Index sweeps_;
};

/// The points with m + 2 √beta s ≥ max(m − √beta s), that maximum being at least `lower_bound`. Where they
/// are fewer than `at_least`, those nearest to qualifying join them.
Indices relevant_region(const Prediction& prediction, double beta, double lower_bound, Index at_least);

}  // namespace sober::baselines
