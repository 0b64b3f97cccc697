#pragma once

#include "sober/algorithms/algorithm.hpp"

namespace sober {

/// Independent draws from the prior.
class RandomSearch final : public Algorithm {
 public:
  [[nodiscard]] bool needs_signal() const override { return false; }
  [[nodiscard]] std::optional<std::string> obstacle_to_aims() const override { return std::nullopt; }
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;
};

}  // namespace sober
