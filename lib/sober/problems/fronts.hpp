#pragma once

#include "sober/problems/problem.hpp"

/// Test problems with several outputs (docs/problems.md). Those with a front are as pymoo defines them, and
/// each objective's `worst` is the reference of its hypervolume. Each constraint is an output g ≤ 0.
namespace sober {

/// Zitzler, Deb and Thiele (2000), number 1, 2 or 3: a convex, a concave and a broken front.
Problem zdt_problem(int number, Index dimension);
/// Deb, Thiele, Laumanns and Zitzler (2002): a part of the unit sphere. `dimension` is at least `objectives`.
Problem dtlz2_problem(Index dimension, Index objectives);
/// Osyczka and Kundu (1995): five pieces, each along other constraints.
Problem osy_problem();
/// The cost and the deflection of a welded beam.
Problem welded_beam_problem();

/// One objective: number 7 of Liang et al. (2006), with six of its eight constraints active at the optimum.
Problem g07_problem();
/// One objective: the weight of a tension spring, of whose box under 1% is feasible.
Problem spring_problem();

}  // namespace sober
