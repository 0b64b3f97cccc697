#pragma once

#include <string>
#include <string_view>

namespace sober {

/// With a question mark for each control character that could steer a terminal. Tabs and line ends stay.
std::string printable(std::string_view text);

/// For a stream, which may end on a terminal. A workbook and UTF-16 or UTF-32 text have zero bytes, and stay
/// as they are.
inline std::string printable_unless_binary(const std::string& bytes) {
  return bytes.find('\0') == std::string::npos ? printable(bytes) : bytes;
}

}  // namespace sober
