#include "sober/space/fingerprint_options.hpp"

#include <numeric>

#include "sober/core/bit_rows.hpp"

namespace sober {
namespace {

constexpr Index kPapersRadius = 3;
constexpr Index kLargestRadius = 10;
// A drug-like molecule has some 300 pairs of atoms. Twice the bits found no more, and cost time and memory.
constexpr Index kAtomPairBits = 2048;

}  // namespace

const std::vector<std::string_view>& fingerprint_names() {
  static const std::vector<std::string_view> names = {"morgan-bits", "morgan-counts", "counts-and-pairs"};
  return names;
}

std::string_view fingerprint_name(FingerprintKind kind) {
  return fingerprint_names().at(static_cast<std::size_t>(kind));
}

FingerprintOptions FingerprintOptions::of_kind(FingerprintKind kind) {
  FingerprintOptions options{kind};
  if (kind == FingerprintKind::morgan_bits) options.radius = kPapersRadius;
  return options;
}

Indices FingerprintOptions::part_words() const {
  Indices words = {(bits + 63) / 64};
  if (kind == FingerprintKind::counts_and_pairs) words.push_back(kAtomPairBits / 64);
  return words;
}

Index FingerprintOptions::words() const {
  const Indices parts = part_words();
  return std::accumulate(parts.begin(), parts.end(), Index{0});
}

void FingerprintOptions::read(OptionReader& reader) {
  reader.integer("fingerprint_radius", radius, 0, kLargestRadius);
  reader.integer("fingerprint_bits", bits, 64,
                 BitRows::kMostBits - (kind == FingerprintKind::counts_and_pairs ? kAtomPairBits : 0));
}

}  // namespace sober
