#pragma once

#include <vector>

#include "sober/gp/warp.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/model/model_options.hpp"

namespace sober {

/// A stationary GP under each prior that `priors` allows, for `fit_model` to choose among. `fitted` is the
/// number of results in the fit. `evaluations` and `start` are as in Hypothesis.
std::vector<Hypothesis> stationary_hypotheses(Priors priors, simd::Radial shape, const Encoding& encoding,
                                              Index fitted, Index evaluations, const Vector& start);

/// For a model of the whole space. A grid is a pool in all but name, so there `automatic` becomes ranks,
/// unless the priors are `rough`.
Warp whole_space_warp(Warp warp, Priors priors, const Space& space);

}  // namespace sober
