#include "sober/index/bit_code.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "sober/index/plain_bytes.hpp"

namespace sober {
namespace {

constexpr unsigned kLowDigits = 4;
constexpr unsigned kLowMask = (1U << kLowDigits) - 1;

using BitCount = std::uint16_t;

std::size_t bitmap_bytes(std::size_t count, std::size_t words) {
  return (count + (64 * words >> kLowDigits) + 7) / 8;
}

}  // namespace

void append_bit_code(std::span<const std::uint64_t> words, std::string& out) {
  std::size_t count = 0;
  for (const std::uint64_t word : words) count += std::popcount(word);
  append_plain(static_cast<BitCount>(count), out);
  const std::size_t start = out.size();
  const std::size_t map_size = bitmap_bytes(count, words.size());
  out.resize(start + map_size + (count + 1) / 2);
  auto* map = reinterpret_cast<unsigned char*>(out.data() + start);
  unsigned char* lows = map + map_size;
  std::size_t i = 0;
  for (std::size_t w = 0; w < words.size(); ++w) {
    for (std::uint64_t word = words[w]; word != 0; word &= word - 1, ++i) {
      const std::size_t bit = 64 * w + std::countr_zero(word);
      const std::size_t place = i + (bit >> kLowDigits);
      map[place / 8] |= 1U << (place % 8);
      lows[i / 2] |= (bit & kLowMask) << (kLowDigits * (i % 2));
    }
  }
}

std::size_t read_bit_code(std::string_view bytes, std::size_t words, std::vector<std::uint16_t>& bits) {
  if (bytes.size() < sizeof(BitCount)) return 0;
  const std::size_t count = plain_at<BitCount>(bytes, 0);
  const std::size_t map_size = bitmap_bytes(count, words);
  const std::size_t low_size = (count + 1) / 2;
  const std::size_t length = sizeof(BitCount) + map_size + low_size;
  if (count == 0 || count > 64 * words || bytes.size() < length) return 0;
  const auto* map = reinterpret_cast<const unsigned char*>(bytes.data() + sizeof(BitCount));
  const unsigned char* lows = map + map_size;

  bits.resize(2 * low_size);
  std::uint16_t* out = bits.data();
  std::size_t i = 0;
  for (std::size_t at = 0; at < map_size; at += 8) {
    std::uint64_t word = 0;
    at + 8 <= map_size ? std::memcpy(&word, map + at, 8) : std::memcpy(&word, map + at, map_size - at);
    if (i + std::popcount(word) > count) return 0;
    for (; word != 0; word &= word - 1, ++i)
      out[i] = static_cast<std::uint16_t>(8 * at + std::countr_zero(word) - i);
  }
  if (i != count || out[count - 1] >= 64 * words >> kLowDigits) return 0;
  for (std::size_t k = 0; k < low_size; ++k) {
    out[2 * k] = static_cast<std::uint16_t>(out[2 * k] << kLowDigits | (lows[k] & kLowMask));
    out[2 * k + 1] = static_cast<std::uint16_t>(out[2 * k + 1] << kLowDigits | lows[k] >> kLowDigits);
  }
  bits.resize(count);
  return length;
}

}  // namespace sober
