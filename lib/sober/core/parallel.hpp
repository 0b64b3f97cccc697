#pragma once

#include <functional>

#include "sober/core/types.hpp"

namespace sober {

/// Threads for all parallel work; 0 means one a core. No result depends on it: work is always cut into the
/// same pieces, and BLAS runs on the thread that calls it.
void set_thread_count(int threads);
int thread_count();

/// Runs task(0) … task(count − 1), in any order. Nested calls share the same threads. If tasks throw, the
/// exception of the lowest index is rethrown once all have ended. After a stop (core/stop.hpp) no further
/// task begins.
void parallel_for(Index count, const std::function<void(Index)>& task);

/// Runs task(first, size) over consecutive blocks that cover 0 … total − 1.
void parallel_blocks(Index total, Index block_size, const std::function<void(Index, Index)>& task);

}  // namespace sober
