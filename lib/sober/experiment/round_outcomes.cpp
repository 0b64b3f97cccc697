#include "sober/experiment/round_outcomes.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sober/core/error.hpp"

namespace sober {
namespace {

Matrix gathered_outputs(const std::vector<Outcome>& outcomes, const Aims& aims) {
  Matrix outputs = Matrix::Constant(aims.output_count(), std::ssize(outcomes), std::nan(""));
  for (Index j = 0; j < outputs.cols(); ++j) {
    if (!outcomes[j].failure.empty()) continue;
    if (outcomes[j].outputs.size() != outputs.rows())
      throw RunError(fmt::format("an evaluation gave {} outputs, and the problem has {}",
                                 outcomes[j].outputs.size(), outputs.rows()));
    outputs.col(j) = outcomes[j].outputs;
  }
  return outputs;
}

}  // namespace

void set_outcomes(Iteration& round, const std::vector<Outcome>& outcomes, const Problem& problem) {
  const Index size = std::ssize(outcomes);
  round.values.resize(size);
  round.failures.clear();
  if (problem.simulator) round.discrepancies.resize(size);
  for (Index j = 0; j < size; ++j) {
    const Outcome& outcome = outcomes[j];
    round.values[j] = outcome.value;
    if (problem.simulator) round.discrepancies[j] = outcome.discrepancy.value_or(kInfinity);
    if (!outcome.failure.empty()) round.failures[j] = outcome.failure;
  }
  if (problem.aims) round.outputs = gathered_outputs(outcomes, *problem.aims);
}

Outcome outcome_at(const Iteration& round, Index position) {
  if (const auto failure = round.failures.find(position); failure != round.failures.end())
    return Outcome::failed(failure->second);
  Outcome outcome = round.outputs.size() > 0 ? Outcome::of_outputs(round.outputs.col(position))
                                             : Outcome{round.values[position]};
  if (position < round.discrepancies.size()) outcome.discrepancy = round.discrepancies[position];
  return outcome;
}

std::map<Index, Outcome> saved_outcomes(const UnfinishedRound& found) {
  std::map<Index, Outcome> known;
  for (const Index position : found.finished) known[position] = outcome_at(found.round, position);
  return known;
}

void add_noise(Iteration& round, double deviation, Index seed, Index index) {
  round.true_values = round.values;
  const Rng stream = Rng(seed).derive("noise", index);
  for (Index j = 0; j < round.values.size(); ++j)
    round.values[j] += deviation * stream.derive("position", j).normal();
  if (round.outputs.size() == 0) return;
  round.true_outputs = round.outputs;
  round.outputs.row(0) = round.values;
  const Index others = round.outputs.rows() - 1;
  round.outputs.bottomRows(others) +=
      deviation * stream.derive("other outputs").normal(others, round.outputs.cols());
}

}  // namespace sober
