#pragma once

// A command with a `workdir` runs away from the config's folder, where its program still is.

#include <filesystem>
#include <string>
#include <vector>

#include "sober/evaluation/settings.hpp"

namespace sober {

/// The folder from which the relative path `program` is run: the config's, or else the template, for a file
/// that is filled or is only there.
std::filesystem::path folder_of_program(const ObjectiveCommand& command, const std::string& program);

/// Makes the paths of programs beside the config absolute, in the command's `arguments` with their values
/// filled in. Those are the program itself, and a script or ./program that another runs. Other files are left
/// alone: one may be an output, which all workers would then share.
void find_programs_beside_config(const ObjectiveCommand& command, std::vector<std::string>& arguments);

}  // namespace sober
