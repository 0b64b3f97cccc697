#pragma once

#include "sober/algorithms/baselines/baseline.hpp"

namespace sober::baselines {

struct GibbonOptions {
  BaselineOptions shared = BaselineOptions::sequential();
  /// Draws of the objective's maximum.
  Index max_values = 10;
  /// Whether the repulsion is divided by the square of the number of points so far.
  bool rescale_repulsion = false;

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `gibbon` (Moss et al., 2021): greedily maximises the sum of each point's information on the maximum value,
/// plus ½ ln det of the correlations of the batch's measurements.
class Gibbon final : public Baseline {
 public:
  explicit Gibbon(const GibbonOptions& options = {})
      : Baseline(options.shared), max_values_(options.max_values), rescaled_(options.rescale_repulsion) {
    options.validate();
  }

 private:
  void choose(Round& round, Rng& rng) const override;

  Index max_values_;
  bool rescaled_;
};

/// What each point would add to that ½ ln det, from its variance without and with the batch so far.
Vector gibbon_repulsion(const Vector& alone, const Vector& given_batch, double noise);

}  // namespace sober::baselines
