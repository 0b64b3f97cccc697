#pragma once

#include <filesystem>
#include <string>

namespace sober {

/// "SIZE bytes, CRC-32 HEX": enough to notice that a data file was changed. Throws InputError.
std::string file_digest(const std::filesystem::path& file);

}  // namespace sober
