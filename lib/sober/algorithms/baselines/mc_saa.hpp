#pragma once

#include "sober/algorithms/baselines/baseline.hpp"
#include "sober/algorithms/baselines/conditioned.hpp"

namespace sober::baselines {

struct McSaaOptions {
  BaselineOptions shared = BaselineOptions::sequential();
  /// Quasi-random draws of the batch's values, fixed for the round.
  Index samples = 256;

  void read(OptionReader& reader, IfKnown<Space> space = {});
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// `mc-saa` (Balandat et al., 2020): greedily maximises the batch's expected improvement,
/// E max(0, max f(x_j) − η), averaged over fixed quasi-random draws.
class McSaa final : public Baseline {
 public:
  explicit McSaa(const McSaaOptions& options = {}) : Baseline(options.shared), samples_(options.samples) {
    options.validate();
  }

 private:
  void choose(Round& round, Rng& rng) const override;

  Index samples_;
};

/// What each candidate would add to the sample average of the batch's improvement, as the batch grows.
class SampleAverage {
 public:
  /// `normals` is draws × places in the batch, and must outlive it. `records` holds, for each draw, the
  /// largest of η and the values of the `chosen` points that `belief` is conditioned on.
  SampleAverage(const Matrix& normals, Vector records, Index chosen, const Belief& belief);

  /// `variance` is given the batch so far. A candidate that improves on no draw gets a negative value, which
  /// ranks it by its nearest miss.
  [[nodiscard]] Vector gains(const Vector& variance) const;
  /// `loading` is from RankOneUpdates::measure.
  void take(Index candidate, const Vector& loading);

 private:
  const Matrix& normals_;
  Vector records_;
  Index place_;
  /// draws × candidates: the mean of each candidate, given that draw of the batch so far.
  Matrix means_;
};

}  // namespace sober::baselines
