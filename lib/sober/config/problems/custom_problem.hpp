#pragma once

#include "sober/config/config_section.hpp"
#include "sober/problems/problem.hpp"

namespace sober {

/// A user's own problem (docs/custom.md): its goal, objective column, variables and constraints. It has no
/// `objective` function: values come from a command or from a results file.
Problem read_custom_problem(ConfigSection& config);

}  // namespace sober
