#pragma once

// The parts of a run's files that exist only under Goal::evidence. Reading throws as round_from_json does.

#include "sober/trace/trace_json.hpp"

namespace sober {

void write_facts(const InferenceFacts& facts, Json& head);

void write_round_evidence(const Iteration& round, Json& json);
void read_round_evidence(const Json& json, Iteration& round);

void write_result_evidence(const Estimate& estimate, const Space& space, Json& json);
/// Adds the posterior and the MAP point to the last round's estimate.
void read_result_evidence(const Json& json, const Space& space, Estimate& estimate);

}  // namespace sober
