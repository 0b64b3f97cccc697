#pragma once

#include <cstddef>
#include <optional>

namespace sober {

/// The lower of `ulimit -v` and `ulimit -d` in bytes, if either is set.
std::optional<std::size_t> process_memory_limit();

/// The machine's memory with its swap, or the process's limit if that is lower.
std::size_t most_usable_bytes();

}  // namespace sober
