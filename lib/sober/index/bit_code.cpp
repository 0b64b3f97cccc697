#include "sober/index/bit_code.hpp"

#include <array>
#include <bit>
#include <cstring>

#include "sober/index/plain_bytes.hpp"

namespace sober {
namespace {

constexpr unsigned kLowDigits = 4;
constexpr unsigned kLowMask = (1U << kLowDigits) - 1;

using BitCount = std::uint16_t;

// Reading a code is most of the work of a pass over an index. So it goes by tables, a byte at a time and
// without a branch for each bit, and on four numbers of 16 bits in each word.
constexpr std::uint64_t kEachOfFour = 0x0001'0001'0001'0001;

struct BitmapByte {
  /// For each of its ones, how many zeros lie below it.
  std::array<std::uint64_t, 2> zeros = {};
  std::size_t ones = 0;
};

constexpr auto kBitmapBytes = [] {
  std::array<BitmapByte, 256> table{};
  for (std::size_t value = 0; value < table.size(); ++value) {
    BitmapByte& byte = table[value];
    for (std::uint64_t place = 0; place < 8; ++place) {
      if ((value >> place & 1U) == 0) continue;
      byte.zeros[byte.ones / 4] |= (place - byte.ones) << (16 * (byte.ones % 4));
      ++byte.ones;
    }
  }
  return table;
}();

/// A byte's halves, as two numbers of 16 bits.
constexpr auto kSpreadHalves = [] {
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t value = 0; value < table.size(); ++value)
    table[value] = (value & kLowMask) | (value >> kLowDigits) << 16U;
  return table;
}();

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
  const std::size_t length = sizeof(BitCount) + map_size + (count + 1) / 2;
  if (count == 0 || count > 64 * words || bytes.size() < length) return 0;
  const auto* map = reinterpret_cast<const unsigned char*>(bytes.data() + sizeof(BitCount));
  const unsigned char* lows = map + map_size;

  // Both loops write whole words of four numbers, past the last that counts.
  bits.resize(count + 8);
  std::uint16_t* out = bits.data();
  std::size_t i = 0;
  for (std::size_t at = 0; at < map_size; ++at) {
    const BitmapByte& byte = kBitmapBytes[map[at]];
    const std::uint64_t zeros_before = (8 * at - i) * kEachOfFour;
    const std::array<std::uint64_t, 2> highs = {byte.zeros[0] + zeros_before, byte.zeros[1] + zeros_before};
    std::memcpy(out + i, highs.data(), sizeof highs);
    i += byte.ones;
    if (i > count) return 0;
  }
  if (i != count || out[count - 1] >= 64 * words >> kLowDigits) return 0;
  for (i = 0; i < count; i += 4) {
    std::uint64_t four = 0;
    std::memcpy(&four, out + i, sizeof four);
    const std::uint64_t later = i + 2 < count ? kSpreadHalves[lows[i / 2 + 1]] : 0;
    four = four << kLowDigits | later << 32U | kSpreadHalves[lows[i / 2]];
    std::memcpy(out + i, &four, sizeof four);
  }
  bits.resize(count);
  return length;
}

}  // namespace sober
