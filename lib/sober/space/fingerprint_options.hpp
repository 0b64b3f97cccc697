#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "sober/core/options.hpp"
#include "sober/core/types.hpp"

namespace sober {

enum class FingerprintKind : std::uint8_t {
  /// Which surroundings of atoms occur, as in the paper.
  morgan_bits,
  /// How often each occurs.
  morgan_counts,
  /// Those counts, and then how often two kinds of atom lie so many bonds apart.
  counts_and_pairs
};

const std::vector<std::string_view>& fingerprint_names();
std::string_view fingerprint_name(FingerprintKind kind);

/// Those of a config that say what a pool's fingerprint is.
inline constexpr std::array<std::string_view, 3> kFingerprintKeys = {"fingerprint", "fingerprint_radius",
                                                                     "fingerprint_bits"};

/// How molecules become rows of bits; chem/fingerprint.hpp makes them.
struct FingerprintOptions {
  FingerprintKind kind = FingerprintKind::counts_and_pairs;
  /// Of the Morgan part.
  Index radius = 2;
  Index bits = 2048;

  /// The defaults of a kind.
  static FingerprintOptions of_kind(FingerprintKind kind);

  /// The 64-bit words of a row's parts, in order. Each part has a similarity of its own.
  [[nodiscard]] Indices part_words() const;
  [[nodiscard]] Index words() const;

  /// The radius and the bits, but not the kind, on which their defaults depend.
  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
  bool operator==(const FingerprintOptions&) const = default;
};

}  // namespace sober
