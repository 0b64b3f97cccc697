#include "sober/core/subsample.hpp"

#include <utility>

#include "sober/core/selection.hpp"

namespace sober {

Indices Subsample::of_ranked(Indices ranked, Rng& rng) const {
  const Index total = std::ssize(ranked);
  if (limit == 0 || total <= limit) return ranked;
  for (Index k = part_of(limit, best_share); k < limit; ++k)
    std::swap(ranked[k], ranked[k + rng.below(total - k)]);
  ranked.resize(limit);
  return ranked;
}

Indices Subsample::of_values(const VectorView& values, Rng& rng) const {
  return of_ranked(largest(values, values.size()), rng);
}

}  // namespace sober
