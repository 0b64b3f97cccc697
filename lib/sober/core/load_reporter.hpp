#pragma once

#include <functional>
#include <string>

namespace sober {

/// Hears about a problem's data while it is loaded, a sentence a call and one call at a time.
struct LoadReporter {
  /// Something that the user should know, such as a row that is left out.
  std::function<void(const std::string&)> notice = [](const std::string&) {};
  std::function<void(const std::string&)> progress = [](const std::string&) {};
};

}  // namespace sober
