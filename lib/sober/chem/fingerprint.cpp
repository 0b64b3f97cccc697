#include "sober/chem/fingerprint.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <mutex>

#include "sober/chem/molecule_features.hpp"
#include "sober/chem/morgan.hpp"
#include "sober/core/hash.hpp"
#include "sober/core/parallel.hpp"

namespace sober {
namespace {

// Raise it with any change to the bits of a molecule, so that stored fingerprints are not mixed with new
// ones.
constexpr int kRecipeVersion = 1;
constexpr Index kMoleculesPerTask = 256;
// As in RDKit's atom pairs.
constexpr std::uint32_t kFarthestPair = 30;

/// Sets the bit of a feature's `occurrence`-th copy, among the first `bits` of `part`.
void set_occurrence(std::span<std::uint64_t> part, std::uint64_t bits, std::uint64_t feature,
                    std::uint64_t occurrence) {
  // The hash's high bits are the well-mixed ones.
  const std::uint64_t bit = (hash_with(hash_with(hash_with(0, feature), occurrence), 0) >> 32U) * bits >> 32U;
  part[bit / 64] |= std::uint64_t{1} << (bit % 64);
}

/// Each pair as its two codes and the bonds between them, in order. RDKit's own list needs a matrix of all
/// distances, whose time is cubic in the atoms; a search from each atom is at most quadratic.
std::vector<std::uint64_t> atom_pairs(const MoleculeFeatures& molecule) {
  const std::vector<std::uint32_t>& codes = molecule.atom_codes;
  constexpr std::uint32_t kUnreached = UINT32_MAX;
  std::vector<std::uint64_t> pairs;
  std::vector<std::uint32_t> distances;
  std::vector<std::uint32_t> reached;
  for (std::uint32_t start = 0; start < codes.size(); ++start) {
    distances.assign(codes.size(), kUnreached);
    distances[start] = 0;
    reached.assign(1, start);
    for (std::size_t k = 0; k < reached.size() && distances[reached[k]] < kFarthestPair; ++k) {
      for (const std::uint32_t atom : molecule.neighbours[reached[k]]) {
        if (distances[atom] != kUnreached) continue;
        distances[atom] = distances[reached[k]] + 1;
        reached.push_back(atom);
        if (atom < start) continue;
        const auto [low, high] = std::minmax(codes[start], codes[atom]);
        pairs.push_back(std::uint64_t{high} << 32U | std::uint64_t{low} << 16U | distances[atom]);
      }
    }
  }
  std::ranges::sort(pairs);
  return pairs;
}

void write_atom_pairs(const MoleculeFeatures& molecule, std::span<std::uint64_t> part) {
  std::vector<std::uint64_t> pairs = atom_pairs(molecule);
  // Water and bare ions have no pair, and a similarity needs a bit. No real pair has the code 0.
  if (pairs.empty()) pairs.push_back(0);
  for (std::size_t k = 0, first = 0; k < pairs.size(); ++k) {
    if (pairs[k] != pairs[first]) first = k;
    set_occurrence(part, 64 * part.size(), pairs[k], k - first);
  }
}

}  // namespace

bool write_fingerprint(std::string_view smiles, const FingerprintOptions& options,
                       std::span<std::uint64_t> row) {
  std::ranges::fill(row, 0);
  const MoleculeFeatures molecule = molecule_features(smiles, options);
  if (molecule.bits.empty() && molecule.counts.empty()) return false;
  for (const int bit : molecule.bits) row[bit / 64] |= std::uint64_t{1} << (bit % 64);
  for (const auto& [feature, count] : molecule.counts) {
    for (int k = 0; k < count; ++k) set_occurrence(row, options.bits, feature, k);
  }
  if (options.kind == FingerprintKind::counts_and_pairs)
    write_atom_pairs(molecule, row.subspan(options.part_words()[0]));
  return true;
}

BitRows fingerprints_of(const std::vector<std::string>& smiles, const FingerprintOptions& options,
                        const std::function<void(Index)>& progress) {
  options.validate();
  BitRows rows(std::ssize(smiles), 64 * options.words());
  std::mutex reporting;
  Index done = 0;
  parallel_blocks(std::ssize(smiles), kMoleculesPerTask, [&](Index first, Index count) {
    for (Index i = first; i < first + count; ++i)
      write_fingerprint(smiles[i], options, {rows.row(i), rows.row(i + 1)});
    const std::scoped_lock lock(reporting);
    done += count;
    if (progress) progress(done);
  });
  return rows;
}

std::string fingerprint_recipe(const FingerprintOptions& options) {
  // The paper's bits keep the name under which they have always been cached.
  const std::string_view kind =
      options.kind == FingerprintKind::morgan_bits ? "morgan" : fingerprint_name(options.kind);
  return fmt::format("{}{}-{}-{}-{}", kind, kRecipeVersion, rdkit_version(), options.radius, options.bits);
}

BitRows morgan_fingerprints(const std::vector<std::string>& smiles, const MorganOptions& options,
                            const std::function<void(Index)>& progress) {
  return fingerprints_of(smiles, options.as_fingerprint(), progress);
}

}  // namespace sober
