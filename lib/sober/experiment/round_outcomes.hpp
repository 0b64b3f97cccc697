#pragma once

// Between the outcomes of single evaluations and a round.

#include <map>
#include <vector>

#include "sober/evaluation/evaluator.hpp"
#include "sober/problems/problem.hpp"
#include "sober/trace/journal.hpp"

namespace sober {

/// One for each point. Throws RunError if one has the wrong number of outputs.
void set_outcomes(Iteration& round, const std::vector<Outcome>& outcomes, const Problem& problem);
Outcome outcome_at(const Iteration& round, Index position);
/// Those that a journal had, by position.
std::map<Index, Outcome> saved_outcomes(const UnfinishedRound& found);

/// Keeps the true values too. A point's noise depends on the seed, the round's index and its position alone.
void add_noise(Iteration& round, double deviation, Index seed, Index index);

}  // namespace sober
