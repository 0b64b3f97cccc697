#include "memory_limit.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <climits>
#include <cstddef>
#include <string_view>
#include <vector>

#include "log.hpp"
#include "sober/core/error.hpp"
#include "sober/core/memory_bounds.hpp"
#include "sober/core/parallel.hpp"

// Not in OpenBLAS's headers. A buffer that is freed stays mapped, for the next caller.
extern "C" [[gnu::weak]] void* blas_memory_alloc(int);
extern "C" [[gnu::weak]] void blas_memory_free(void*);

namespace sober::app {
namespace {

/// OpenBLAS's 128 MiB on x86-64, and a thread's stack.
constexpr std::size_t kBytesPerThread = std::size_t{136} << 20;

/// They go first in the environment, where they hide the user's own value.
constexpr std::array<const char*, 2> kRestartVariables = {"SOBER_RESTARTED=1", "OPENBLAS_NUM_THREADS=1"};

bool was_restarted(char** environment) {
  return environment[0] != nullptr && environment[1] != nullptr &&
         std::string_view(environment[0]) == kRestartVariables[0];
}

bool has_room_for(std::size_t bytes) {
  void* block =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return block != MAP_FAILED && munmap(block, bytes) == 0;
}

}  // namespace

void restart_if_memory_is_limited(char** arguments, char** environment) {
  if (!process_memory_limit() || was_restarted(environment)) return;
  // setenv would be undone, as the C library has yet to take up the environment.
  std::vector<const char*> variables(kRestartVariables.begin(), kRestartVariables.end());
  for (char** variable = environment; *variable != nullptr; ++variable) variables.push_back(*variable);
  variables.push_back(nullptr);
  // By its own name, which is what `ps` then shows.
  std::array<char, PATH_MAX> program = {};
  if (readlink("/proc/self/exe", program.data(), program.size() - 1) > 0)
    execve(program.data(), arguments, const_cast<char**>(variables.data()));
}

void restore_environment() {
  if (was_restarted(environ)) environ += kRestartVariables.size();
}

void fit_threads_to_memory_limit() {
  const auto bytes = process_memory_limit();
  if (!bytes) return;
  const std::string limit = fmt::format("memory is limited to {} MiB (ulimit -v or -d)", *bytes >> 20);
  if (!has_room_for(kBytesPerThread)) {
    throw RunError(
        fmt::format("{}, which leaves less than the {} MiB that linear algebra needs. Raise the limit.",
                    limit, kBytesPerThread >> 20));
  }
#ifdef __GLIBC__
  mallopt(M_ARENA_MAX, 1);  // Each further arena would take 64 MiB of addresses.
#endif
  // Half of the room is left for the work itself.
  int threads = thread_count();
  while (threads > 1 && !has_room_for(2 * kBytesPerThread * threads)) --threads;
  if (threads < thread_count()) {
    log_notice(fmt::format("Using {} of {} threads, as {}.", threads, thread_count(), limit));
    set_thread_count(threads);
  }
  if (blas_memory_alloc == nullptr || blas_memory_free == nullptr) return;
  std::vector<void*> buffers(threads);
  for (void*& buffer : buffers) buffer = blas_memory_alloc(0);
  for (void* buffer : buffers) blas_memory_free(buffer);
}

}  // namespace sober::app
