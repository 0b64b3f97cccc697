#include "sober/evaluation/program_files.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <string_view>
#include <system_error>

namespace sober {
namespace {

bool has_script_extension(const std::filesystem::path& file) {
  constexpr std::array<std::string_view, 12> kExtensions = {".py", ".sh", ".bash", ".R",  ".r",   ".jl",
                                                            ".m",  ".pl", ".rb",   ".js", ".lua", ".jar"};
  return std::find(kExtensions.begin(), kExtensions.end(), file.extension().string()) != kExtensions.end();
}

bool is_run_beside_config(const ObjectiveCommand& command, const std::filesystem::path& program) {
  const std::vector<std::filesystem::path>& filled = command.workdir.value().fill;
  std::error_code error;
  return std::filesystem::is_regular_file(command.folder / program, error) &&
         std::find(filled.begin(), filled.end(), program.lexically_normal()) == filled.end();
}

}  // namespace

std::filesystem::path folder_of_program(const ObjectiveCommand& command, const std::string& program) {
  if (!command.workdir || is_run_beside_config(command, program)) return command.folder;
  const std::filesystem::path& source = command.workdir->template_folder;
  std::error_code error;
  return !source.empty() && std::filesystem::exists(source / program, error) ? source : command.folder;
}

void find_programs_beside_config(const ObjectiveCommand& command, std::vector<std::string>& arguments) {
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& word = arguments[i];
    const std::filesystem::path file = command.folder / word;
    const bool has_slash = word.find('/') != std::string::npos;
    const bool is_program =
        i == 0 ? has_slash
               : word == command.arguments[i] &&  // A variable's value stays text.
                     (has_script_extension(word) || (has_slash && ::access(file.c_str(), X_OK) == 0));
    if (is_program && is_run_beside_config(command, word)) arguments[i] = file.string();
  }
}

}  // namespace sober
