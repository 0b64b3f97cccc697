#include "sober/core/files/file_digest.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <fstream>
#include <vector>

#include "sober/core/error.hpp"

namespace sober {
namespace {

std::string spelt_digest(std::size_t size, uLong checksum) {
  return fmt::format("{} bytes, CRC-32 {:08x}", size, checksum);
}

}  // namespace

std::string file_digest(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  std::vector<char> block(std::size_t{1} << 16);
  std::streamsize size = 0;
  uLong checksum = 0;
  while (stream) {
    stream.read(block.data(), std::ssize(block));
    checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(block.data()), stream.gcount());
    size += stream.gcount();
  }
  if (!stream.eof()) throw InputError(file.string() + ": it cannot be read");
  return spelt_digest(size, checksum);
}

std::string text_digest(std::string_view text) {
  return spelt_digest(text.size(), crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size()));
}

}  // namespace sober
