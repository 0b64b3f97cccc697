#pragma once

// One file of an index: a header, the names of its columns, a table of offsets, and a record for each
// molecule. docs/screening.md has the layout. Each record has its own checksum, so that whatever is read is
// checked, be it one molecule or all.

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/types.hpp"

namespace sober {

inline constexpr std::uint32_t kIndexFormatVersion = 1;
/// A record starts with these cells. The second column has no name if the library has no ids.
inline constexpr std::size_t kSmilesCell = 0;
inline constexpr std::size_t kIdCell = 1;

/// Where a shard belongs. It keeps one that was copied or renamed from passing for another.
struct ShardPlace {
  /// The checksum of the index's description.
  std::uint32_t stamp = 0;
  /// Both from 0.
  std::uint32_t library = 0;
  std::uint32_t number = 0;
  /// Of 64 bits, in each fingerprint.
  std::uint32_t words = 0;

  bool operator==(const ShardPlace&) const = default;
};

/// What a shard was made from.
struct ShardSource {
  /// Of the library, with those that are left out.
  std::uint32_t rows = 0;
  /// Of their cells.
  std::uint32_t checksum = 0;
  /// 1 if the library ends here, else 0.
  std::uint32_t is_last = 0;

  bool operator==(const ShardSource&) const = default;
};

/// Valid during a visit.
struct ShardRecord {
  /// Among the shard's rows, from 0.
  Index row = 0;
  std::span<const std::uint16_t> bits = {};
  /// With a zero byte between each two.
  std::string_view cells = {};

  /// Empty if there are fewer.
  [[nodiscard]] std::string_view cell(std::size_t column) const;
};

/// A record for write_shard. The fingerprint has a bit on.
std::string shard_record(Index row, std::span<const std::uint64_t> fingerprint,
                         std::span<const std::string_view> cells);

/// Whole or not at all. Empty records are passed over. Throws RunError.
void write_shard(const std::filesystem::path& file, const ShardPlace& place, const ShardSource& source,
                 const std::vector<std::string>& columns, const std::vector<std::string>& records);

/// Its message names the file, the cause and the cure.
class DamagedShard : public InputError {
 public:
  DamagedShard(const std::filesystem::path& file, std::string cause);
  [[nodiscard]] const std::string& cause() const { return cause_; }

 private:
  std::string cause_;
};

/// An open shard, for one thread. Whatever finds damage throws DamagedShard.
class ShardFile {
 public:
  ShardFile(std::filesystem::path file, const ShardPlace& place);

  [[nodiscard]] const ShardSource& source() const { return source_; }
  [[nodiscard]] Index molecules() const { return molecules_; }
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  /// Of the header, which has that of all else.
  [[nodiscard]] std::uint32_t checksum() const { return checksum_; }

  /// Visits `count` records from `first` on, in order.
  void read(Index first, Index count, const std::function<void(const ShardRecord&)>& visit);

 private:
  [[noreturn]] void refuse(std::string cause) const { throw DamagedShard(file_, std::move(cause)); }
  std::string_view bytes_at(std::uint64_t offset, std::uint64_t size, std::string& buffer);

  std::filesystem::path file_;
  std::ifstream stream_;
  std::uint64_t size_ = 0;
  std::uint64_t table_offset_ = 0;
  std::uint32_t words_;
  std::uint32_t checksum_ = 0;
  ShardSource source_;
  Index molecules_ = 0;
  std::vector<std::string> columns_;
  // Kept from one read to the next.
  std::string table_;
  std::string records_;
  std::vector<std::uint16_t> bits_;
};

}  // namespace sober
