#include "sober/tables/stored_rows.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <mutex>
#include <string>
#include <unordered_set>

#include "sober/chem/fingerprint.hpp"
#include "sober/core/hash.hpp"
#include "sober/core/parallel.hpp"
#include "sober/model/pool_excerpt.hpp"
#include "sober/space/pool_store.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/pool_ids.hpp"

namespace sober {
namespace {

constexpr Index kRowsLookedUpAtOnce = 256;

std::uint64_t hash_of_bits(std::span<const std::uint16_t> bits) {
  std::uint64_t hash = 0;
  for (const std::uint16_t bit : bits) hash = hash_with(hash, bit);
  return hash;
}

std::uint64_t hash_of_row(const BitRows& fingerprints, Index position) {
  std::vector<std::uint16_t> bits;
  for (Index w = 0; w < fingerprints.words(); ++w) {
    for (std::uint64_t word = fingerprints.row(position)[w]; word != 0; word &= word - 1)
      bits.push_back(static_cast<std::uint16_t>(64 * w + std::countr_zero(word)));
  }
  return hash_of_bits(bits);
}

/// The columns that matching may go by.
struct NamingColumns {
  NamingColumns(const Table& table, const Pool& pool) {
    const std::vector<std::string> names = pool.column_names();
    const bool by_place = is_matched_by_place(table, pool);
    row = by_place ? std::optional<std::size_t>(0) : table.find_column(names.front());
    smiles = by_place ? std::optional(names.size() - 1) : table.find_column(names.back());
    if (pool.names().shows_ids) {
      if (const auto column = by_place ? std::optional<std::size_t>(1) : table.find_column(names[1]))
        ids.push_back(*column);
      return;
    }
    for (std::size_t column = 0; column < table.columns() && pool.has_ids(); ++column) {
      const std::string& name = table.names()[column];
      if (column != smiles && (is_id_name(name) || column_key(name) == column_key(pool.names().id_column)))
        ids.push_back(column);
    }
  }

  std::optional<std::size_t> row;
  std::optional<std::size_t> smiles;
  std::vector<std::size_t> ids;
};

/// For each of the table's rows, the position that its `row` names, or −1.
Indices numbered_positions(const Table& table, std::optional<std::size_t> column, const Pool& pool) {
  std::vector<double> numbers(table.rows());
  for (std::size_t row = 0; row < table.rows() && column; ++row)
    numbers[row] = table.try_number(row, *column).value_or(0);
  Indices positions(table.rows());
  parallel_blocks(std::ssize(positions), kRowsLookedUpAtOnce, [&](Index first, Index count) {
    for (Index k = first; k < first + count; ++k)
      positions[k] = pool.position_of_row(numbers[k]).value_or(-1);
  });
  return positions;
}

/// Those with one of the ids, or with the fingerprint of one of the molecules.
Indices search_store(const Pool& pool, const std::unordered_set<std::string>& ids,
                     const std::vector<std::string>& smiles) {
  Indices found;
  if (ids.empty() && smiles.empty()) return found;
  std::unordered_set<std::uint64_t> hashes;
  const BitRows fingerprints = fingerprints_of(smiles, pool.molecules()->options());
  for (Index k = 0; k < fingerprints.size(); ++k) hashes.insert(hash_of_row(fingerprints, k));
  std::mutex adding;
  pool.store()->for_each_block([&](std::span<const Index> block) {
    pool.store()->read(block, [&](const StoredMolecule& molecule) {
      if ((hashes.empty() || !hashes.contains(hash_of_bits(molecule.bits))) &&
          (ids.empty() || !ids.contains(loose_id(molecule.id))))
        return;
      const std::scoped_lock lock(adding);
      found.push_back(molecule.position);
    });
  });
  return found;
}

Indices positions_to_match(const Table& table, const Pool& pool) {
  const NamingColumns columns(table, pool);
  Indices positions = numbered_positions(table, columns.row, pool);
  std::unordered_set<std::string> sought_ids;
  std::vector<std::string> sought_smiles;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const PoolStore::Label* own = positions[row] < 0 ? nullptr : &pool.store()->label(positions[row]);
    const std::string_view smiles = columns.smiles ? table.text(row, *columns.smiles) : "";
    const bool has_own_smiles = own != nullptr && smiles == own->smiles;
    if (!smiles.empty() && !has_own_smiles) sought_smiles.emplace_back(smiles);
    // Where the row and the SMILES agree, a column that merely looks like one of ids can change nothing.
    if (has_own_smiles && !pool.names().shows_ids) continue;
    for (const std::size_t column : columns.ids) {
      const std::string_view id = table.text(row, column);
      if (!id.empty() && (own == nullptr || id != own->id)) sought_ids.insert(loose_id(id));
    }
  }
  std::erase(positions, -1);
  for (const Index position : search_store(pool, sought_ids, sought_smiles)) positions.push_back(position);
  return positions;
}

}  // namespace

PoolMatch match_stored_rows(const Table& table, const Pool& pool) {
  const PoolExcerpt excerpt(pool, positions_to_match(table, pool));
  PoolMatch match = match_pool_table(table, excerpt.pool());
  for (Index& position : match.positions) {
    if (position >= 0) position = pool_positions(excerpt.whole(pool_points({position})))[0];
  }
  if (match.wider_pool) {
    Molecules added = *match.wider_pool->molecules();
    Indices outside = first_indices(match.wider_pool->known());
    outside.erase(outside.begin(), outside.begin() + excerpt.pool().known());
    added.keep(outside);
    match.wider_pool = pool.with_outside_molecules(added);
  }
  return match;
}

}  // namespace sober
