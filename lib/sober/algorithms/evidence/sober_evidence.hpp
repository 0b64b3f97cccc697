#pragma once

#include <memory>
#include <utility>

#include "sober/algorithms/algorithm.hpp"
#include "sober/algorithms/registry.hpp"
#include "sober/selection/method_options.hpp"

namespace sober {

/// docs/evidence.md describes each option.
struct SoberEvidenceOptions {
  Index candidates = 2000;
  Index landmarks = 150;
  QuadratureKind quadrature = QuadratureKind::recombination;
  Index model_points = 800;
  Index integration_draws = 16000;
  /// The batch is drawn from the posterior to this power, which is wider than the posterior.
  double power = 0.6;
  Index rivals = 3;
  /// Of the batch: for rival peaks; and for the optimiser until the top is reached, then half for the prior.
  double rival_share = 0.2;
  double search_share = 0.15;

  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `sober` under Goal::evidence. Each peak of the posterior has a model of its own (see PosteriorModel), from
/// whose tempered posterior its share of the batch is recombined. It carries nothing between rounds but the
/// optimiser's hyperparameters.
class SoberEvidence final : public Algorithm {
 public:
  /// `climber` searches for the top of the log posterior.
  explicit SoberEvidence(const SoberEvidenceOptions& options = {},
                         std::shared_ptr<const Algorithm> climber = default_climber())
      : options_(options), climber_(std::move(climber)) {
    options.validate();
  }

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;
  [[nodiscard]] std::optional<Inference> infer(const Request& request, Rng& rng) const override;

 private:
  SoberEvidenceOptions options_;
  std::shared_ptr<const Algorithm> climber_;
};

}  // namespace sober
