#pragma once

// The parts of a trace that only several outputs have (docs/trace.md). Readers throw std::invalid_argument or
// a JSON error.

#include "sober/trace/trace_json.hpp"

namespace sober {

void write_aims(const RunDescription& run, Json& head);
void read_aims(const Json& head, RunDescription& run);

void write_round_outputs(const Iteration& round, const Aims& aims, Json& json);
void read_round_outputs(const Json& json, const Aims& aims, Iteration& round);
/// outputs × points, from an object of a list for each name.
Matrix outputs_from_json(const Json& lists, const Aims& aims, Index count);

/// `front`, `reference`, `hypervolume` and any `recommended_front`.
void write_fronts(const RunResult& result, const Space& space, Json& json);
/// The front under `key`. Without a space, its points are left empty.
std::vector<FrontPoint> read_front(const Json& result, const char* key, const Aims& aims, const Space* space);
/// As losses.
Vector read_reference(const Json& result, const Aims& aims);

}  // namespace sober
