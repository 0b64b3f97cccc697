#include "sober/config/search_paths.hpp"

#include <algorithm>
#include <cstdlib>
#include <system_error>

namespace sober {
namespace {

std::filesystem::path data_beside_program() {
  std::error_code error;
  const auto program = std::filesystem::read_symlink("/proc/self/exe", error);
  const auto folder = program.parent_path().parent_path() / "share" / "sober" / "benchmarks_data";
  return !error && std::filesystem::is_directory(folder, error) ? folder : std::filesystem::path();
}

/// The nearest folder above the program that holds the sources, so that a built checkout may be moved. A
/// program built elsewhere falls back on where the sources were when it was compiled.
std::filesystem::path checkout_folder() {
  std::error_code error;
  auto folder = std::filesystem::read_symlink("/proc/self/exe", error).parent_path();
  for (; folder.has_relative_path(); folder = folder.parent_path()) {
    if (std::filesystem::is_regular_file(folder / "cmake" / "sober-config.cmake", error)) return folder;
  }
  return SOBER_CHECKOUT;
}

}  // namespace

SearchPaths SearchPaths::standard(const std::filesystem::path& config_folder,
                                  const std::filesystem::path& data_folder) {
  SearchPaths paths{config_folder.empty() ? "." : config_folder, data_folder, data_beside_program()};
  if (paths.data_folder.empty()) {
    const char* variable = std::getenv("SOBER_DATA_DIR");
    if (variable != nullptr) paths.data_folder = variable;
  }
  if (paths.data_folder.empty()) {
    // An installed program has no checkout.
    paths.data_folder = paths.installed_data.empty() ? checkout_folder() / "data" : "data";
  }
  if (paths.installed_data.empty()) paths.installed_data = checkout_folder() / "benchmarks_data";
  return paths;
}

std::vector<std::filesystem::path> SearchPaths::candidates(const std::filesystem::path& file,
                                                           bool from_command_line) const {
  const std::filesystem::path working_folder = from_command_line ? "." : "";
  std::vector<std::filesystem::path> found;
  for (const auto& folder : {working_folder, config_folder, data_folder, installed_data}) {
    if (folder.empty() && !file.is_absolute()) continue;
    std::error_code error;
    auto candidate = std::filesystem::weakly_canonical(std::filesystem::absolute(folder / file), error);
    if (error) candidate = std::filesystem::absolute(folder / file);
    if (std::find(found.begin(), found.end(), candidate) == found.end()) found.push_back(candidate);
  }
  return found;
}

}  // namespace sober
