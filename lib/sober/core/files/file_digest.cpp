#include "sober/core/files/file_digest.hpp"

#include <zlib.h>

#include <fstream>
#include <iomanip>
#include <sstream>
#include <vector>

#include "sober/core/error.hpp"

namespace sober {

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
  std::ostringstream digest;
  digest << size << " bytes, CRC-32 " << std::hex << std::setfill('0') << std::setw(8) << checksum;
  return digest.str();
}

}  // namespace sober
