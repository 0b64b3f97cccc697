#pragma once

#include <string>
#include <vector>

#include "sober/trace/trace.hpp"

namespace sober {

/// What keeps `wanted` from going on where `saved` stopped, each as "KEY was A, and is now B". Every key of
/// the config counts, except the number of iterations, the stop rules and how evaluations are spread over
/// machines. Data files count by content, so that they may be moved.
std::vector<std::string> experiment_differences(const RunDescription& saved, const RunDescription& wanted);

/// Whether a run may go on from a stored trace or journal: the differences that are left once the defaults
/// of `saved`'s version are kept, and the options that it did not have are set aside. None means that it may.
std::vector<std::string> obstacles_to_resuming(const RunDescription& saved, RunDescription wanted);

/// Whether the run is on a pool of molecules with the paper's bits, as all were before the key `fingerprint`.
bool has_papers_bits(const RunDescription& run);

bool have_same_stop_rules(const RunDescription& saved, const RunDescription& wanted);

enum class ExperimentPart {
  /// The problem and the sizes, with the number of iterations.
  setting,
  /// The algorithm's options, and the fingerprint, whose default depends on the algorithm.
  algorithm
};

/// Whether two stored runs may be averaged: their differences in one part, whatever their seeds.
std::vector<std::string> differences_in(ExperimentPart part, RunDescription first, RunDescription second);

/// Drops from `wanted` each default whose key `saved` lacks. Such an option came with a later release than
/// the trace, and does not make it another experiment.
void drop_later_defaults(ConfigValue& wanted, const ConfigValue& saved);

/// A run that another version began keeps that version's defaults: each option of the algorithm that `wanted`
/// leaves to its default takes the saved value, or one that does as that version did. Returns those that
/// changed, as "KEY: VALUE".
std::vector<std::string> keep_earlier_defaults(RunDescription& wanted, const RunDescription& saved);

}  // namespace sober
