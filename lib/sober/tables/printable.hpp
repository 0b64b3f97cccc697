#pragma once

#include <string>
#include <string_view>

namespace sober {

/// With a question mark for each control character that could steer a terminal. Tabs and line ends stay.
std::string printable(std::string_view text);

}  // namespace sober
