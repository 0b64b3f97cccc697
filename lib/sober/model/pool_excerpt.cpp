#include "sober/model/pool_excerpt.hpp"

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>

#include "sober/chem/same_structure.hpp"
#include "sober/space/pool_store.hpp"

namespace sober {
namespace {

// As many as the Tanimoto kernel judges common bits on.
constexpr Index kSampleForKernel = 4000;

Indices distinct_candidates(Indices positions, Index size) {
  std::erase_if(positions, [&](Index position) { return position >= size; });
  if (positions.empty()) positions.push_back(0);  // A pool cannot be empty.
  std::ranges::sort(positions);
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  return positions;
}

}  // namespace

bool is_stored(const Space& space) {
  return space.pool() && space.pool()->store() != nullptr;
}

PoolExcerpt::PoolExcerpt(const Pool& whole, Indices positions)
    : whole_size_(whole.size()),
      positions_(distinct_candidates(std::move(positions), whole_size_)),
      space_(Space::of_pool(std::make_shared<const Pool>(read(whole)))) {}

PoolExcerpt PoolExcerpt::for_model(const Pool& whole, const MatrixView& points) {
  Indices positions = spaced_positions(whole.size(), kSampleForKernel);
  for (const Index position : pool_positions(points)) positions.push_back(position);
  return {whole, std::move(positions)};
}

Pool PoolExcerpt::read(const Pool& whole) {
  const Index count = std::ssize(positions_);
  const Molecules& outside = *whole.molecules();
  Molecules molecules = outside;
  molecules.smiles.assign(count, {});
  molecules.fingerprints = BitRows(count, 64 * outside.fingerprints.words());
  Indices rows(count);
  std::vector<std::string> ids(count);
  whole.store()->fetch(positions_, [&](Index k, const StoredMolecule& molecule) {
    for (const std::uint16_t bit : molecule.bits) molecules.fingerprints.set(k, bit);
    molecules.smiles[k] = molecule.smiles;
    rows[k] = molecule.row;
    ids[k] = molecule.id;
  });

  const Indices same = first_with_same_structure(molecules.smiles, molecules.fingerprints, {});
  PoolNames names = whole.names();
  Indices kept;
  for (Index k = 0; k < count; ++k) {
    candidates_.push_back(same[k] == k ? std::ssize(kept) : candidates_[same[k]]);
    if (same[k] != k) {
      names.merged.push_back({rows[k], candidates_[k], std::move(ids[k])});
      continue;
    }
    kept.push_back(k);
    if (whole.has_ids()) names.ids.push_back(std::move(ids[k]));
  }
  firsts_ = indices_at(positions_, kept);
  molecules.keep(kept);
  const Pool pool(std::move(molecules), indices_at(rows, kept), std::move(names));
  return outside.smiles.empty() ? pool : pool.with_outside_molecules(outside);
}

Matrix PoolExcerpt::local(const MatrixView& points) const {
  Indices positions = pool_positions(points);
  for (Index& position : positions) {
    if (position >= whole_size_) {
      position += std::ssize(firsts_) - whole_size_;
      continue;
    }
    const auto found = std::ranges::lower_bound(positions_, position);
    if (found == positions_.end() || *found != position)
      throw std::logic_error("a point is not in the excerpt of its pool");
    position = candidates_[found - positions_.begin()];
  }
  return pool_points(positions);
}

History PoolExcerpt::local(History history) const {
  for (Matrix* points : {&history.points, &history.failed, &history.pending}) *points = local(*points);
  return history;
}

Matrix PoolExcerpt::whole(const MatrixView& points) const {
  Indices positions = pool_positions(points);
  const Index size = std::ssize(firsts_);
  for (Index& position : positions)
    position = position < size ? firsts_[position] : position - size + whole_size_;
  return pool_points(positions);
}

Indices spaced_positions(Index size, Index count, double shift) {
  Indices positions(std::min(count, size));
  const Index taken = std::ssize(positions);
  const auto offset = std::min(static_cast<Index>(shift * static_cast<double>(size)), size - 1);
  for (Index k = 0; k < taken; ++k) positions[k] = (k * size + offset) / taken;
  return positions;
}

}  // namespace sober
