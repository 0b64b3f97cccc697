#include "sober/space/pool_store.hpp"

#include <cmath>
#include <numeric>
#include <utility>

#include "sober/core/parallel.hpp"

namespace sober {
namespace {

// Enough to make little of opening a file, and few enough to keep many threads busy.
constexpr Index kFetchedAtOnce = 1024;
constexpr Index kStreamedAtOnce = 32'768;

}  // namespace

std::optional<Index> PoolStore::position_of_number(double row) const {
  // Doubles hold every whole number up to here.
  constexpr double kLargestRow = 0x1p53;
  if (!(row >= 1 && row < kLargestRow) || row != std::round(row)) return std::nullopt;
  return position_of_row(static_cast<Index>(row));
}

void PoolStore::fetch(const Indices& positions,
                      const std::function<void(Index, const StoredMolecule&)>& visit) const {
  parallel_blocks(std::ssize(positions), kFetchedAtOnce, [&](Index first, Index count) {
    read(std::span(positions).subspan(first, count),
         [&](const StoredMolecule& molecule) { visit(first++, molecule); });
  });
}

void PoolStore::for_each_block(const std::function<void(std::span<const Index>)>& task) const {
  parallel_blocks(size(), kStreamedAtOnce, [&](Index first, Index count) {
    Indices positions(count);
    std::iota(positions.begin(), positions.end(), first);
    task(positions);
  });
}

const PoolStore::Label& PoolStore::label(Index position) const {
  const std::scoped_lock lock(labels_lock_);
  if (!labels_.contains(position)) {
    read({&position, 1}, [&](const StoredMolecule& molecule) {
      labels_.emplace(position, Label{molecule.row, std::string(molecule.smiles), std::string(molecule.id)});
    });
  }
  return labels_.at(position);
}

}  // namespace sober
