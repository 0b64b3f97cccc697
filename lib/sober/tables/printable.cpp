#include "sober/tables/printable.hpp"

namespace sober {

std::string printable(std::string_view text) {
  constexpr unsigned char kDelete = 0x7F;
  // U+0080 to U+009F are control characters too. In UTF-8 they are this byte, and then their own number.
  constexpr unsigned char kLeadOfHighControls = 0xC2;
  constexpr unsigned char kLastHighControl = 0x9F;
  std::string shown;
  shown.reserve(text.size());
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const auto next = static_cast<unsigned char>(i + 1 < text.size() ? text[i + 1] : '\0');
    const bool is_layout = byte == '\t' || byte == '\n' || (byte == '\r' && next == '\n');
    const bool is_high = byte == kLeadOfHighControls && next > kDelete && next <= kLastHighControl;
    shown += is_high || byte == kDelete || (byte < ' ' && !is_layout) ? '?' : text[i];
    if (is_high) ++i;
  }
  return shown;
}

}  // namespace sober
