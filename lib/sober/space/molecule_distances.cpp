#include "sober/space/molecule_distances.hpp"

#include <unordered_map>

#include "sober/core/simd_bits.hpp"

namespace sober {
namespace {

// Close analogues may still behave quite differently, so each molecule keeps an effect of its own.
constexpr double kShareOfStructure = 0.5;

/// A reagent recurs in many rows, and is compared once.
struct DistinctMolecules {
  DistinctMolecules(const FeatureTable& features, Index column, const MatrixView& points) {
    std::unordered_map<Index, Index> seen;
    for (const Index position : pool_positions(points)) {
      const auto molecule = static_cast<Index>(features.points(column, position));
      const auto [entry, is_new] = seen.try_emplace(molecule, std::ssize(molecules));
      if (is_new) molecules.push_back(molecule);
      places.push_back(entry->second);
    }
  }

  Indices molecules;
  /// Of each point's molecule among those.
  Indices places;
};

}  // namespace

SquaredDistances molecule_distances(const FeatureTable& features, Index column) {
  return [&features, column](const MatrixView& a, const MatrixView& b) {
    const Molecules& molecules = *features.molecules[column]->molecules();
    const DistinctMolecules left(features, column, a);
    const DistinctMolecules right(features, column, b);
    Matrix similarities(std::ssize(left.molecules), std::ssize(right.molecules));
    simd::tanimoto(molecules.fingerprints, left.molecules, right.molecules, similarities,
                   {.part_words = molecules.part_words()});
    Matrix distances(a.cols(), b.cols());
    for (Index j = 0; j < b.cols(); ++j) {
      for (Index i = 0; i < a.cols(); ++i) {
        const bool is_same = left.molecules[left.places[i]] == right.molecules[right.places[j]];
        distances(i, j) = is_same ? 0 : 1 - kShareOfStructure * similarities(left.places[i], right.places[j]);
      }
    }
    return distances;
  };
}

}  // namespace sober
