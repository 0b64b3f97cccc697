#pragma once

// The first sieve of a stored pool: ridge regressions on the fingerprints' bits, and one pass over the pool.
//
// For each part of a fingerprint, with the set of bits x, a molecule's merit gains Σ w[b] / √|x|, summed over
// x. That is the mean of a GP whose kernel is the cosine |x ∧ y| / √(|x| |y|), a near relative of Tanimoto's.
// It costs one addition a bit, however many results there are.

#include <vector>

#include "sober/space/pool.hpp"
#include "sober/space/pool_store.hpp"

namespace sober {

/// The ratio of noise to signal variance. Besides the noise, it stands for what a linear model cannot
/// explain.
inline constexpr float kScreenRidge = 0.1F;

struct LinearScreen {
  /// bits × models
  Eigen::MatrixXf weights;
  /// As in FingerprintOptions.
  Indices part_words;
};

/// A model for each column of `targets`, which has a row for each of `positions` among the molecules.
LinearScreen fit_screen(const Molecules& molecules, const Indices& positions, const MatrixView& targets);

/// For each model, the positions of its `counts` largest merits, best first and without the ascending
/// `excluded`. Ties go to the earlier position, so the number of threads does not matter.
std::vector<Indices> screen_store(const PoolStore& store, const LinearScreen& screen, const Indices& counts,
                                  const Indices& excluded);

}  // namespace sober
