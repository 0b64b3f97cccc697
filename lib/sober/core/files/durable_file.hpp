#pragma once

#include <filesystem>
#include <initializer_list>
#include <string_view>

namespace sober {

/// Replaces `file` by the parts, end to end. Whenever the program or the machine stops, the file is whole:
/// either the old one or the new. Throws RunError, leaving the old one, if it cannot be written.
void replace_file(const std::filesystem::path& file, std::initializer_list<std::string_view> parts);

/// Returns 0, or the errno of the failure.
int write_every_byte(int descriptor, std::string_view bytes);

}  // namespace sober
