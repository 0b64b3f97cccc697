#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "sober/acquisition/acquisition.hpp"
#include "sober/core/options.hpp"
#include "sober/gp/distillation.hpp"

namespace sober {

/// `mixed` is `greedy` where that does better, and `recombination` elsewhere.
enum class QuadratureKind { recombination, sampling, thinning, automatic, greedy, mixed };

/// What π is: the prior, the prior times an acquisition function, or the law of the model's maximiser.
enum class TargetKind { prior, lfi, ei, ucb, mes, gibbon, fitbo, bqbc, qbmgp, thompson };

/// The choices within the paper's Algorithm 1, on any space or pool. docs/algorithms.md describes each.
struct MethodOptions {
  TargetKind target = TargetKind::lfi;
  AcquisitionKind acquisition = AcquisitionKind::lfi;
  QuadratureKind quadrature = QuadratureKind::mixed;
  EnsembleOptions hyperparameters = {};
  double ucb_beta = 0.2;
  /// For the whole batch. A large batch raises it.
  Index thompson_samples = 1000;
  /// Whether the trace holds the batch's worst-case error, and π's weighted points.
  bool record_error = false;
  bool record_target = false;

  /// From C++ only: it replaces `acquisition`. It is called for each region, from several threads. η and the
  /// predictions are on the warped scale.
  std::function<Acquisition(const Surrogate&, double eta)> custom_acquisition = {};

  /// The factor on the prior that candidates are drawn by. Thompson samples choose among those of `lfi`.
  [[nodiscard]] AcquisitionKind target_function() const;
  /// `suits` is whether the place is one where greedy picks do better. They use neither `target` nor an
  /// acquisition function, so `mixed` makes none once one of those is chosen.
  [[nodiscard]] bool picks_greedily(bool suits) const;

  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// The values of the option `acquisition`.
const std::vector<std::string_view>& acquisition_names();

}  // namespace sober
