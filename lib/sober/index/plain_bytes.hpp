#pragma once

// Numbers in a shard are stored as they lie in memory.

#include <zlib.h>

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace sober {

static_assert(std::endian::native == std::endian::little, "an index is little-endian");

template <class Plain>
void append_plain(const Plain& value, std::string& out) {
  out.append(reinterpret_cast<const char*>(&value), sizeof value);
}

/// The bytes must be there.
template <class Plain>
Plain plain_at(std::string_view bytes, std::size_t offset) {
  Plain value;
  std::memcpy(&value, bytes.data() + offset, sizeof value);
  return value;
}

/// CRC-32, continued from `before`.
inline std::uint32_t checksum_of(std::string_view bytes, std::uint32_t before = 0) {
  // Given no pointer, zlib would start again.
  if (bytes.empty()) return before;
  return static_cast<std::uint32_t>(
      crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

}  // namespace sober
