#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sober/index/index_description.hpp"
#include "sober/space/pool_store.hpp"

namespace sober {

/// A GP's mean over so many takes a second or two.
inline constexpr Index kUsualShortlist = 100'000;

/// A finished index, as the store of a pool. Rows are numbered through all its libraries, in their order. It
/// holds a few numbers for each shard, and no file stays open.
class MoleculeIndex final : public PoolStore {
 public:
  /// `id` names the column that StoredMolecule::id is read from; if empty, it is the one that the index took
  /// for ids. Throws InputError if the index is unfinished or damaged, or has no such column.
  explicit MoleculeIndex(std::filesystem::path folder, const std::string& id = {},
                         Index shortlist = kUsualShortlist);

  [[nodiscard]] Index size() const override { return size_; }
  [[nodiscard]] std::optional<Index> position_of_row(Index row) const override;
  void read(std::span<const Index> positions, const Visit& visit) const override;

  /// As `read`, with the cells of a column in place of the ids. They are empty where a library lacks it.
  void read_column(const std::string& name, std::span<const Index> positions, const Visit& visit) const;

  [[nodiscard]] const IndexDescription& description() const { return description_; }
  /// With those that were left out.
  [[nodiscard]] Index rows() const { return rows_; }
  /// The name of the column of ids; empty if no library has one.
  [[nodiscard]] const std::string& id_column() const { return id_column_; }
  /// Whether some library has it.
  [[nodiscard]] bool has_column(const std::string& name) const;
  /// It changes with any molecule or cell, but not with the folder's name.
  [[nodiscard]] std::string digest() const;

 private:
  struct Shard {
    ShardPlace place;
    std::uint32_t checksum;
    /// Both from 0.
    Index first_position;
    Index first_row;
    Index molecules;
    Index rows;
    /// That of the ids.
    std::size_t id_cell;
  };

  void add_library(Index library, const std::string& id);
  [[nodiscard]] std::size_t find_id_cell(const std::vector<std::string>& columns, const std::string& id);
  void read_cells(const std::string* column, std::span<const Index> positions, const Visit& visit) const;
  [[nodiscard]] ShardFile open(const Shard& shard) const;

  std::filesystem::path folder_;
  IndexDescription description_;
  std::vector<Shard> shards_;
  std::vector<std::string> columns_;
  std::string id_column_;
  Index size_ = 0;
  Index rows_ = 0;
};

}  // namespace sober
