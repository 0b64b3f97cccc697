#pragma once

#include <filesystem>
#include <vector>

namespace sober {

/// The folders in which a config's relative paths are looked up, in this order.
struct SearchPaths {
  std::filesystem::path config_folder;
  std::filesystem::path data_folder;
  std::filesystem::path installed_data;

  /// The data folder is `data_folder` if that is given, else SOBER_DATA_DIR, else data/ of the checkout. The
  /// installed data is share/sober/benchmarks_data beside the program's bin/, else that of the checkout.
  static SearchPaths standard(const std::filesystem::path& config_folder,
                              const std::filesystem::path& data_folder = {});

  /// The absolute paths at which `file` may be, without repeats. One that was typed on the command line is
  /// first looked for in the working folder.
  [[nodiscard]] std::vector<std::filesystem::path> candidates(const std::filesystem::path& file,
                                                              bool from_command_line) const;
};

}  // namespace sober
