#pragma once

#include <filesystem>

#include "sober/trace/trace.hpp"

namespace sober {

/// A trace for reports. Without its space the points cannot be read, so they have no coordinates. Throws
/// InputError if the file is damaged or of a newer format.
Trace read_trace(const std::filesystem::path& file);

/// A trace with its points, to go on from. Also throws InputError, listing the differences, if it holds
/// another experiment than `run` (see obstacles_to_resuming). A trace without one successful evaluation
/// comes back without rounds, as it has nothing to lose and the cause may have been mended.
Trace read_trace_to_resume(const std::filesystem::path& file, const RunDescription& run, const Space& space);

}  // namespace sober
