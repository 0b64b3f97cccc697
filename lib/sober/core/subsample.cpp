#include "sober/core/subsample.hpp"

#include <utility>

#include "sober/core/selection.hpp"

namespace sober {

Indices Subsample::of_ranked(Indices ranked, Rng& rng) const {
  const Index total = std::ssize(ranked);
  if (limit == 0 || total <= limit) return ranked;
  // 0.7 × 90 must be 63, though it falls just short in doubles.
  const auto best = static_cast<Index>(best_share * static_cast<double>(limit) + 1e-9);
  for (Index k = best; k < limit; ++k) std::swap(ranked[k], ranked[k + rng.below(total - k)]);
  ranked.resize(limit);
  return ranked;
}

Indices Subsample::of_values(const VectorView& values, Rng& rng) const {
  return of_ranked(largest(values, values.size()), rng);
}

}  // namespace sober
