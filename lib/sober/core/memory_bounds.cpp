#include "sober/core/memory_bounds.hpp"

#include <sys/resource.h>
#include <sys/sysinfo.h>

#include <algorithm>
#include <limits>

namespace sober {

std::optional<std::size_t> process_memory_limit() {
  rlimit space = {RLIM_INFINITY, RLIM_INFINITY};
  rlimit data = space;
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  const rlim_t limit = std::min(space.rlim_cur, data.rlim_cur);
  return limit == RLIM_INFINITY ? std::nullopt : std::optional<std::size_t>(limit);
}

std::size_t most_usable_bytes() {
  const std::size_t limit = process_memory_limit().value_or(std::numeric_limits<std::size_t>::max());
  struct sysinfo machine = {};
  if (sysinfo(&machine) != 0) return limit;
  return std::min<std::size_t>(limit, (machine.totalram + machine.totalswap) * machine.mem_unit);
}

}  // namespace sober
