#pragma once

#include "sober/core/types.hpp"

/// Losses are columns, smaller is better in every row, and none is NaN.
namespace sober {

/// Whether `a` is nowhere worse than `b`, and somewhere better.
bool dominates(const VectorView& a, const VectorView& b);

/// The positions of those that none dominates, in the order of their first loss. Equal ones are all kept.
Indices nondominated(const MatrixView& losses);

/// The volume that is dominated by one of them and dominates `reference`. It is exact: a sweep in up to three
/// dimensions, and above that the recursion of While, Bradstreet and Barone (2012).
double hypervolume(const MatrixView& losses, const VectorView& reference);

/// What `added` adds to the hypervolume of `losses`.
double hypervolume_gain(const MatrixView& losses, const VectorView& added, const VectorView& reference);

}  // namespace sober
