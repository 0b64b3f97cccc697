#pragma once

#include "sober/algorithms/baselines/baseline.hpp"
#include "sober/algorithms/baselines/trust_region.hpp"

namespace sober::baselines {

struct TurboOptions {
  ModelOptions model = {};
  /// Shared among the regions.
  Index candidates = 1500;
  Index trust_regions = 1;
  /// A region gets points from the prior until it has this many results; 0 for twice the number of variables.
  Index design_points = 0;
  TrustRules rules = {};

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `turbo` (Eriksson et al., 2019): Thompson sampling within trust regions, each with a GP of its own
/// results. A point goes to whichever region's draw has the largest maximum.
class Turbo final : public Algorithm {
 public:
  explicit Turbo(const TurboOptions& options = {}) : options_(options) { options.validate(); }

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;

 private:
  TurboOptions options_;
};

}  // namespace sober::baselines
