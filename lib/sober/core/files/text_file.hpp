#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace sober {

/// The most that any input file may hold once it is decompressed: 1 GiB.
inline constexpr std::size_t kMaxTextBytes = std::size_t{1} << 30;

/// A file or pipe as UTF-8 with "\n" line ends, whether or not it is gzipped; see decode_text. Throws
/// InputError, naming the file, if it cannot be read or holds more than `max_bytes`.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes = kMaxTextBytes);

/// UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, as UTF-8 with "\n" line ends and no mark. A
/// line that is not valid UTF-8 is taken as Windows-1252. Throws InputError, naming `source`, for anything
/// else.
std::string decode_text(std::string bytes, const std::string& source);

}  // namespace sober
