#pragma once

#include <utility>

#include "sober/algorithms/algorithm.hpp"
#include "sober/algorithms/sober/options.hpp"

namespace sober {

/// Batch Bayesian optimisation as kernel quadrature (Adachi et al., 2023). The batch is shared among regions,
/// which each run a round of the method; with SoberOptions::paper() there is only the global one.
class Sober final : public Algorithm {
 public:
  explicit Sober(SoberOptions options = {}) : options_(std::move(options)) { options_.validate(); }

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal /*goal*/) const override {
    if (!space.has_geometry()) return "a pool needs PoolSober";
    return std::nullopt;
  }
  [[nodiscard]] std::optional<std::string> obstacle_to_aims() const override;
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;
  [[nodiscard]] std::optional<Posterior> whole_model(const Request& request, Rng& rng) const override;

 private:
  SoberOptions options_;
};

}  // namespace sober
