#pragma once

#include <optional>
#include <vector>

#include "command.hpp"

namespace sober::app {

struct Invocation {
  Command command;
  Arguments arguments;
};

/// The command without a name is the one that runs when none is named. Returns nothing once it has printed
/// the help or the version; throws InputError on bad usage.
std::optional<Invocation> parse_command_line(int argc, const char* const* argv,
                                             const std::vector<Command>& commands);

}  // namespace sober::app
