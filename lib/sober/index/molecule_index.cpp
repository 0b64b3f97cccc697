#include "sober/index/molecule_index.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/index/plain_bytes.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/library_record.hpp"
#include "sober/tables/table.hpp"

namespace sober {
namespace {

/// Past the last if there is none, which reads as an empty cell.
std::size_t named_cell(const std::vector<std::string>& columns, const std::string& name) {
  return static_cast<std::size_t>(std::ranges::find(columns, column_key(name), column_key) - columns.begin());
}

}  // namespace

MoleculeIndex::MoleculeIndex(std::filesystem::path folder, const std::string& id, Index shortlist)
    : PoolStore(shortlist), folder_(std::move(folder)), description_(read_index_description(folder_)) {
  for (Index library = 0; library < std::ssize(description_.libraries); ++library) add_library(library, id);
  if (size_ == 0) throw InputError(folder_.string() + ": no row of its libraries is a valid molecule.");
  if (!id.empty() && id_column_.empty()) {
    throw InputError(fmt::format("{}: the index has no column {}, only {}. To have it, index with --id.",
                                 folder_.string(), quoted_excerpt(id), quoted_list(columns_)));
  }
}

void MoleculeIndex::add_library(Index library, const std::string& id) {
  ShardPlace place = description_.place(library, 0);
  for (bool is_last = false; !is_last; ++place.number) {
    const std::filesystem::path path = shard_path(folder_, place);
    if (std::error_code error; !std::filesystem::exists(path, error)) {
      throw InputError(
          fmt::format("{}: the index is unfinished, as it lacks {}, a part of {}. If no `sober-run index` is "
                      "at work on it, "
                      "repeat the command that began it.",
                      folder_.string(), path.filename().string(), description_.libraries[library].name));
    }
    const ShardFile file(path, place);
    shards_.push_back({place, file.checksum(), size_, rows_, file.molecules(), file.source().rows,
                       find_id_cell(file.columns(), id)});
    for (const std::string& name : file.columns()) {
      if (!name.empty() && std::ranges::count(columns_, name) == 0) columns_.push_back(name);
    }
    size_ += file.molecules();
    rows_ += file.source().rows;
    is_last = file.source().is_last != 0;
  }
}

std::size_t MoleculeIndex::find_id_cell(const std::vector<std::string>& columns, const std::string& id) {
  std::size_t cell = named_cell(columns, id);
  // As in a file without a header, any word stands for its names.
  const bool is_unnamed = columns.size() > kIdCell && columns[kIdCell] == kUnnamedIds;
  if (id.empty() || is_unnamed) cell = kIdCell;
  if (cell >= columns.size() || columns[cell].empty()) return columns.size();
  if (id_column_.empty()) id_column_ = !id.empty() ? id : is_unnamed ? "id" : columns[cell];
  return cell;
}

ShardFile MoleculeIndex::open(const Shard& shard) const {
  const std::filesystem::path path = shard_path(folder_, shard.place);
  ShardFile file(path, shard.place);
  if (file.checksum() != shard.checksum)
    throw InputError(path.string() + ": it has been replaced by other molecules while the index was in use.");
  return file;
}

std::optional<Index> MoleculeIndex::position_of_row(Index row) const {
  if (row < 1 || row > rows_) return std::nullopt;
  const Shard& shard = *std::prev(std::ranges::upper_bound(shards_, row - 1, {}, &Shard::first_row));
  const Index sought = row - 1 - shard.first_row;
  if (shard.molecules == shard.rows) return shard.first_position + sought;
  // Each row that was left out brings the later ones a place forward.
  Index low = std::max<Index>(0, sought - (shard.rows - shard.molecules));
  Index high = std::min(sought, shard.molecules - 1);
  ShardFile file = open(shard);
  while (low <= high) {
    const Index middle = (low + high) / 2;
    Index found = 0;
    file.read(middle, 1, [&](const ShardRecord& record) { found = record.row; });
    if (found == sought) return shard.first_position + middle;
    if (found < sought) low = middle + 1;
    if (found > sought) high = middle - 1;
  }
  return std::nullopt;
}

void MoleculeIndex::read(std::span<const Index> positions, const Visit& visit) const {
  read_cells(nullptr, positions, visit);
}

void MoleculeIndex::read_column(const std::string& name, std::span<const Index> positions,
                                const Visit& visit) const {
  read_cells(&name, positions, visit);
}

void MoleculeIndex::read_cells(const std::string* column, std::span<const Index> positions,
                               const Visit& visit) const {
  for (auto next = positions.begin(); next != positions.end();) {
    if (*next < 0 || *next >= size_) throw InputError(fmt::format("the index has no position {}", *next));
    const Shard& shard = *std::prev(std::ranges::upper_bound(shards_, *next, {}, &Shard::first_position));
    const auto end = std::lower_bound(next, positions.end(), shard.first_position + shard.molecules);
    ShardFile file = open(shard);
    const std::size_t cell = column != nullptr ? named_cell(file.columns(), *column) : shard.id_cell;
    while (next != end) {
      const auto gap = std::adjacent_find(next, end, [](Index a, Index b) { return b != a + 1; });
      const Index count = gap == end ? end - next : gap - next + 1;
      file.read(*next - shard.first_position, count, [&](const ShardRecord& record) {
        visit({*next++, shard.first_row + record.row + 1, record.bits, record.cell(kSmilesCell),
               record.cell(cell)});
      });
    }
  }
}

bool MoleculeIndex::has_column(const std::string& name) const {
  return named_cell(columns_, name) < columns_.size();
}

std::string MoleculeIndex::digest() const {
  std::string checksums;
  for (const Shard& shard : shards_) append_plain(shard.checksum, checksums);
  return fmt::format("an index of {} molecules, CRC-32 {:08x}", size_, checksum_of(checksums));
}

}  // namespace sober
