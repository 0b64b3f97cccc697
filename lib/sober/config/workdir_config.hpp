#pragma once

#include "sober/config/config_section.hpp"
#include "sober/evaluation/settings.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// Reads the map `problem.workdir`, and checks it against the files that it names.
WorkdirSettings read_workdir(ConfigSection& section, const ObjectiveCommand& command, const Space& space);

}  // namespace sober
