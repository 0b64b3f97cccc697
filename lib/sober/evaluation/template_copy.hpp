#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "sober/evaluation/settings.hpp"

namespace sober {

/// Gives the text of a `fill` file for one point.
using TextFiller = std::function<std::string(std::string_view)>;

/// Copies the template's content into the empty folder `copy`, but for the folders that `is_left_out` takes,
/// by their canonical paths. No link is followed in writing: one within the template leads to the copy's own
/// file, and any other to what it led to. Throws RunError.
void copy_template(const WorkdirSettings& workdir, const std::filesystem::path& copy, const TextFiller& fill,
                   const std::function<bool(const std::filesystem::path&)>& is_left_out);

/// Its bytes as they are, since a solver may insist on their encoding and line ends. Throws RunError.
std::string read_fill_file(const std::filesystem::path& file);

}  // namespace sober
