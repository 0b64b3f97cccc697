#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace sober {

/// "SIZE bytes, CRC-32 HEX": enough to notice that a data file was changed. Throws InputError.
std::string file_digest(const std::filesystem::path& file);
/// That of a file with this content.
std::string text_digest(std::string_view text);

}  // namespace sober
