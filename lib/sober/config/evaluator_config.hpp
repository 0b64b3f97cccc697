#pragma once

#include "sober/evaluation/settings.hpp"

namespace sober {

class ConfigSection;
struct Problem;

/// Reads `command` and `command_mode` of the problem's section.
ObjectiveCommand read_objective_command(ConfigSection& section, const Problem& problem);

/// Reads the section `evaluator`.
EvaluatorSettings read_evaluator_settings(ConfigSection& section, const Problem& problem);

}  // namespace sober
