#include "sober/core/parallel.hpp"

#include <cblas.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>

#include "sober/core/stop.hpp"

// Not in OpenBLAS's headers, and only in its threaded builds, which call it themselves before a fork.
extern "C" [[gnu::weak]] int blas_thread_shutdown_();  // NOLINT(readability-identifier-naming)

namespace sober {
namespace {

// Set before main: OpenBLAS's pool would spin against ours, and its sums depend on its size.
const int kDefaultThreads = [] {
  const int threads = omp_get_max_threads();
  openblas_set_num_threads(1);
  // An OpenMP build has just changed the whole program's setting.
  omp_set_num_threads(threads);
  // The pool was started on loading, and would hold every core for the first tenth of a second. OpenBLAS
  // starts it again if it is ever needed.
  if (openblas_get_parallel() == OPENBLAS_THREAD && blas_thread_shutdown_ != nullptr) blas_thread_shutdown_();
  return threads;
}();

std::atomic<int> chosen_threads{0};

}  // namespace

SerialBlas::SerialBlas() : outer_threads_(omp_get_max_threads()) {
  if (openblas_get_parallel() == OPENBLAS_OPENMP) omp_set_num_threads(1);
}

SerialBlas::~SerialBlas() {
  omp_set_num_threads(outer_threads_);
}

void set_thread_count(int threads) {
  chosen_threads = threads;
}

int thread_count() {
  const int threads = chosen_threads;
  return threads > 0 ? threads : std::max(kDefaultThreads, 1);
}

void parallel_for(Index count, const std::function<void(Index)>& task) {
  const SerialBlas serial;
  if (count <= 1 || thread_count() == 1) {
    for (Index i = 0; i < count; ++i) {
      throw_if_stopped();
      task(i);
    }
    return;
  }
  std::vector<std::exception_ptr> errors(count);
  std::atomic<Index> next{0};
  const std::function<void()> drain = [&, stop = StopScope::current()] {
    const StopScope scope(stop);
    for (Index i = next++; i < count; i = next++) {
      try {
        throw_if_stopped();
        task(i);
      } catch (...) {
        errors[i] = std::current_exception();
      }
    }
  };
  if (omp_in_parallel() != 0) {
    // Threads that have run out of outer work pick these tasks up at their barrier.
    for (Index helper = 1; helper < std::min<Index>(count, thread_count()); ++helper) {
#pragma omp task default(shared)
      drain();
    }
    drain();
#pragma omp taskwait
  } else {
#pragma omp parallel default(shared) num_threads(thread_count())
    drain();
  }
  for (const auto& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

void parallel_blocks(Index total, Index block_size, const std::function<void(Index, Index)>& task) {
  parallel_for((total + block_size - 1) / block_size, [&](Index block) {
    const Index first = block * block_size;
    task(first, std::min(block_size, total - first));
  });
}

}  // namespace sober
