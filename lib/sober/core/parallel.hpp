#pragma once

#include <functional>

#include "sober/core/types.hpp"

namespace sober {

/// Threads for all parallel work; 0 means one a core. No result depends on it: work is always cut into the
/// same pieces, and BLAS runs on the thread that calls it.
void set_thread_count(int threads);
int thread_count();

/// An OpenMP build of OpenBLAS ignores its own setting, and takes as many threads as OpenMP offers the
/// caller. While this lives, that is one on this thread. The library's entry points hold one.
class SerialBlas {
 public:
  SerialBlas();
  ~SerialBlas();
  SerialBlas(const SerialBlas&) = delete;
  SerialBlas& operator=(const SerialBlas&) = delete;

 private:
  int outer_threads_;
};

/// Runs task(0) … task(count − 1), in any order. Nested calls share the same threads. If tasks throw, the
/// exception of the lowest index is rethrown once all have ended. After a stop (core/stop.hpp) no further
/// task begins.
void parallel_for(Index count, const std::function<void(Index)>& task);

/// Runs task(first, size) over consecutive blocks that cover 0 … total − 1.
void parallel_blocks(Index total, Index block_size, const std::function<void(Index, Index)>& task);

}  // namespace sober
