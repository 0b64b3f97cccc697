#include "sober/config/workdir_config.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <system_error>

#include "sober/evaluation/template_copy.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

/// Each worker holds one in memory.
constexpr std::uintmax_t kMostFillBytes = std::uintmax_t{1} << 28;

std::filesystem::path checked_fill_path(ConfigSection& section, const std::filesystem::path& folder,
                                        const std::string& name) {
  const auto refuse = [&](const std::string& cause) { section.refuse("fill", quoted_excerpt(name) + cause); };
  std::filesystem::path path = std::filesystem::path(name).lexically_normal();
  if (path.empty() || path.is_absolute() || *path.begin() == "..")
    refuse(" is not within the template. Give its path from there");
  const std::filesystem::path file = folder / path;
  std::error_code error;
  if (!std::filesystem::is_regular_file(file, error)) refuse(" is not a file in " + folder.string());
  if (std::filesystem::canonical(file.parent_path(), error) != file.parent_path())
    refuse(" lies behind a link to a folder, which is not copied");
  if (::access(file.c_str(), R_OK) != 0) refuse(" cannot be read");
  if (std::filesystem::file_size(file, error) > kMostFillBytes)
    refuse(fmt::format(" is over {} MiB", kMostFillBytes >> 20));
  return path;
}

bool names_a_variable(const std::string& text, const Space& space) {
  const std::vector<std::string> names = space.column_names();
  return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
    return text.find("{" + name + "}") != std::string::npos;
  });
}

}  // namespace

WorkdirSettings read_workdir(ConfigSection& section, const ObjectiveCommand& command, const Space& space) {
  WorkdirSettings workdir;
  if (const auto name = section.optional_text("template")) {
    std::error_code error;
    workdir.template_folder = std::filesystem::canonical(command.folder / *name, error);
    if (name->empty() || !std::filesystem::is_directory(workdir.template_folder, error))
      section.refuse("template", "there is no folder " +
                                     (name->empty() ? "of that name" : (command.folder / *name).string()));
  }
  for (const ConfigValue& item : section.scalars("fill")) {
    if (workdir.template_folder.empty()) section.refuse("fill", "there is no `template` to hold the files");
    if (command.mode == CommandMode::batch)
      section.refuse("fill", "only `point` mode fills in values. A batch command reads them from its input");
    workdir.fill.push_back(checked_fill_path(section, workdir.template_folder, item.text));
    const std::filesystem::path file = workdir.template_folder / workdir.fill.back();
    if (!names_a_variable(read_fill_file(file), space) && section.reporter().notice) {
      section.reporter().notice(file.string() +
                                " holds no variable's {name} in ASCII or UTF-8, so nothing is filled in.");
    }
  }
  auto keep = static_cast<std::size_t>(workdir.keep);
  section.one_of("keep", keep, {"all", "failed", "none"});
  workdir.keep = static_cast<KeptFolders>(keep);
  return workdir;
}

}  // namespace sober
