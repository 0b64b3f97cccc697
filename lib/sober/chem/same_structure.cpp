#include "sober/chem/same_structure.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "sober/chem/fingerprint_cache.hpp"

namespace sober {
namespace {

std::size_t fingerprint_hash(const BitRows& fingerprints, Index position) {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(fingerprints.row(position)),
                                        sizeof(std::uint64_t) * fingerprints.words()});
}

/// In ascending order.
Indices colliding_positions(const BitRows& fingerprints) {
  std::vector<std::pair<std::size_t, Index>> hashes(fingerprints.size());
  for (Index i = 0; i < fingerprints.size(); ++i) hashes[i] = {fingerprint_hash(fingerprints, i), i};
  std::ranges::sort(hashes);
  Indices positions;
  for (std::size_t k = 0; k < hashes.size(); ++k) {
    if ((k > 0 && hashes[k - 1].first == hashes[k].first) ||
        (k + 1 < hashes.size() && hashes[k + 1].first == hashes[k].first))
      positions.push_back(hashes[k].second);
  }
  std::ranges::sort(positions);
  return positions;
}

/// Should RDKit fail to write a molecule that it has read, its own spelling stands in.
std::vector<std::string> structures_at(const std::vector<std::string>& smiles, const Indices& positions,
                                       const std::filesystem::path& cache_folder) {
  std::vector<std::string_view> texts;
  texts.reserve(positions.size());
  for (const Index position : positions) texts.emplace_back(smiles[position]);
  std::vector<std::string> structures = cached_canonical_smiles(texts, cache_folder);
  for (std::size_t k = 0; k < texts.size(); ++k) {
    if (structures[k].empty()) structures[k] = texts[k];
  }
  return structures;
}

}  // namespace

Indices first_with_same_structure(const std::vector<std::string>& smiles, const BitRows& fingerprints,
                                  const std::filesystem::path& cache_folder) {
  Indices firsts(smiles.size());
  std::iota(firsts.begin(), firsts.end(), Index{0});
  const Indices colliding = colliding_positions(fingerprints);
  const std::vector<std::string> structures = structures_at(smiles, colliding, cache_folder);
  std::unordered_map<std::string_view, Index> seen;
  for (std::size_t k = 0; k < colliding.size(); ++k)
    firsts[colliding[k]] = seen.try_emplace(structures[k], colliding[k]).first->second;
  return firsts;
}

Indices find_structures(const std::vector<std::string>& wanted, const BitRows& wanted_fingerprints,
                        const std::vector<std::string>& library, const BitRows& library_fingerprints) {
  std::unordered_set<std::size_t> hashes;
  for (Index k = 0; k < wanted_fingerprints.size(); ++k)
    hashes.insert(fingerprint_hash(wanted_fingerprints, k));
  Indices alike;
  for (Index i = 0; i < library_fingerprints.size(); ++i) {
    if (hashes.contains(fingerprint_hash(library_fingerprints, i))) alike.push_back(i);
  }
  const std::vector<std::string> structures = structures_at(library, alike, {});
  std::unordered_map<std::string_view, Index> positions;
  for (std::size_t k = 0; k < alike.size(); ++k) positions.try_emplace(structures[k], alike[k]);

  Indices found(wanted.size());
  std::iota(found.begin(), found.end(), Index{0});
  const std::vector<std::string> sought = structures_at(wanted, found, {});
  for (std::size_t k = 0; k < sought.size(); ++k) {
    const auto entry = positions.find(sought[k]);
    found[k] = entry == positions.end() ? -1 : entry->second;
  }
  return found;
}

}  // namespace sober
