#pragma once

// A round's `target` and the result's `recommended`, in a trace. Reading throws as the trace's reader
// expects.

#include "sober/trace/trace_json.hpp"

namespace sober {

/// Only where the batch asks for it.
void write_target(const Batch& batch, const Space& space, Json& round);
void read_target(const Json& round, const Space& space, Batch& batch);

void write_recommended(const RunResult& result, const Space& space, Json& json);
void read_recommended(const Json& json, const Space& space, RunResult& result);

}  // namespace sober
