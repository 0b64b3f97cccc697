#pragma once

#include "sober/algorithms/random_search.hpp"

namespace sober {

/// `random` under Goal::evidence: the mean likelihood of the results, which must be draws from the prior.
class MonteCarlo final : public Algorithm {
 public:
  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] bool needs_signal() const override { return false; }
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override {
    return RandomSearch().propose(request, rng);
  }
  [[nodiscard]] std::optional<Inference> infer(const Request& request, Rng& rng) const override;
};

}  // namespace sober
