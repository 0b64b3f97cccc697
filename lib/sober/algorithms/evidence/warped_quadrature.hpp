#pragma once

#include "sober/algorithms/algorithm.hpp"
#include "sober/core/options.hpp"

namespace sober {

/// The methods that the paper compares. Each integrates one warped GP of the likelihood over the whole space.
enum class QuadratureMethod {
  /// The log warp; candidates from π, by a second GP on the discrepancy; objective recombination.
  sober_lfi,
  /// The square-root warp; candidates from the prior and the model's variance; recombination (Adachi et al.,
  /// 2022).
  basq,
  /// The same with the log warp.
  log_basq,
  /// The square-root warp; uncertainty sampling under local penalisation (Wagstaff, Hamid and Osborne, 2018).
  batch_wsabi
};

struct WarpedQuadratureOptions {
  /// The paper's N and M.
  Index candidates = 20000;
  Index landmarks = 500;
  /// The most results in a GP.
  Index model_points = 400;

  void read(OptionReader& reader, QuadratureMethod method = QuadratureMethod::basq);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

class WarpedQuadrature final : public Algorithm {
 public:
  explicit WarpedQuadrature(QuadratureMethod method, const WarpedQuadratureOptions& options = {})
      : method_(method), options_(options) {
    options.validate();
  }

  [[nodiscard]] std::optional<std::string> obstacle(const Space& space, Goal goal) const override;
  [[nodiscard]] Batch propose(const Request& request, Rng& rng) const override;
  [[nodiscard]] std::optional<Inference> infer(const Request& request, Rng& rng) const override;

 private:
  QuadratureMethod method_;
  WarpedQuadratureOptions options_;
};

}  // namespace sober
