#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace sober {

/// An opening tag. Names are without their namespace's prefix, which each program chooses differently.
struct XmlTag {
  std::string_view name;
  std::string_view parent;
  /// Names and values in turn, up to a null.
  const char** attributes;

  /// Empty if there is none.
  [[nodiscard]] std::string_view attribute(std::string_view key) const;
  [[nodiscard]] bool is_set(std::string_view key) const;
};

struct XmlHandlers {
  std::function<void(const XmlTag&)> open = {};
  /// `text` is what stands between this tag and the one before it.
  std::function<void(std::string_view name, std::string_view parent, std::string_view text)> close = {};
};

/// Throws InputError, naming `source`, unless the XML is well formed and has no document type.
void read_xml(std::string_view xml, const std::string& source, const XmlHandlers& handlers);

}  // namespace sober
