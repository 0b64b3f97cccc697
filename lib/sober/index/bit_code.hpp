#pragma once

// A fingerprint in a few bits for each bit that is on, after Elias and Fano. The number of a bit is split
// into its lowest four binary digits, which are stored as they are, and the rest, which are stored in unary:
// the i-th bit that is on sets place i + (number >> 4) of a bitmap. So n of B bits take 5 n + B / 16.

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sober {

/// Appends a count of two bytes, the bitmap, and the low digits.
void append_bit_code(std::span<const std::uint64_t> words, std::string& out);

/// Reads the code at the start of `bytes` into `bits`, in ascending order, and returns its length; 0 if it
/// is not that of a fingerprint of so many words with a bit on.
std::size_t read_bit_code(std::string_view bytes, std::size_t words, std::vector<std::uint16_t>& bits);

}  // namespace sober
