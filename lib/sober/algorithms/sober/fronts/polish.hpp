#pragma once

#include "sober/algorithms/sober/fronts/prospects.hpp"

namespace sober {

/// For a bar of one standing: legal points on the way from `start` to the models' own optimum, held back from
/// the outcome constraints by several margins. Breeding stalls where many constraints meet, and a gradient
/// does not. Only continuous variables move, about as far as `seeds` are spread.
Matrix polished_points(const Space& space, const Quest& quest, const Vector& start, const Matrix& seeds);

}  // namespace sober
