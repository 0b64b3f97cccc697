#include "sober/index/shard_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>
#include <type_traits>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/index/bit_code.hpp"
#include "sober/index/plain_bytes.hpp"

namespace sober {
namespace {

constexpr std::array<char, 8> kShardMagic = {'S', 'O', 'B', 'E', 'R', 'I', 'D', 'X'};
// A few hundred kilobytes, which stay in the processor's cache between being read and being used.
constexpr Index kRecordsAtOnce = 1024;

using Checksum = std::uint32_t;
using Offset = std::uint64_t;
using RowInShard = std::uint32_t;

struct ShardHeader {
  std::array<char, 8> magic = kShardMagic;
  std::uint32_t version = kIndexFormatVersion;
  ShardPlace place;
  ShardSource source;
  std::uint64_t file_size = 0;
  std::uint32_t molecules = 0;
  std::uint32_t names_size = 0;
  /// Of the records' checksums.
  Checksum content = 0;
  /// Of the header with 0 here, and the names.
  Checksum own = 0;
};
static_assert(std::has_unique_object_representations_v<ShardHeader>, "padding would be written to disk");

Checksum header_checksum(ShardHeader header, std::string_view names) {
  header.own = 0;
  std::string bytes;
  append_plain(header, bytes);
  return checksum_of(names, checksum_of(bytes));
}

template <class Texts>
void append_cells(const Texts& cells, std::string& out) {
  for (const auto& cell : cells) {
    if (&cell != cells.data()) out += '\0';
    const auto start = std::ssize(out);
    out += cell;
    std::replace(out.begin() + start, out.end(), '\0', '?');
  }
}

}  // namespace

std::string_view ShardRecord::cell(std::size_t column) const {
  std::string_view rest = cells;
  for (; column > 0; --column) {
    const std::size_t end = rest.find('\0');
    if (end == std::string_view::npos) return {};
    rest.remove_prefix(end + 1);
  }
  return rest.substr(0, rest.find('\0'));
}

std::string shard_record(Index row, std::span<const std::uint64_t> fingerprint,
                         std::span<const std::string_view> cells) {
  std::string record;
  append_plain(static_cast<RowInShard>(row), record);
  append_bit_code(fingerprint, record);
  append_cells(cells, record);
  record.shrink_to_fit();
  return record;
}

void write_shard(const std::filesystem::path& file, const ShardPlace& place, const ShardSource& source,
                 const std::vector<std::string>& columns, const std::vector<std::string>& records) {
  ShardHeader header{.place = place, .source = source};
  std::string names;
  append_cells(columns, names);
  header.names_size = static_cast<std::uint32_t>(names.size());
  header.molecules = static_cast<std::uint32_t>(std::ssize(records) - std::ranges::count(records, ""));
  const Offset start = sizeof header + names.size() + sizeof(Offset) * (header.molecules + 1);
  std::string table;
  std::string body;
  std::string checksums;
  Checksum position = 0;
  for (const std::string& record : records) {
    if (record.empty()) continue;
    append_plain(start + body.size(), table);
    // It starts from the position, so that a wrong offset cannot lead to a record that passes.
    const Checksum checksum = checksum_of(record, position++);
    append_plain(checksum, body);
    append_plain(checksum, checksums);
    body += record;
  }
  header.file_size = start + body.size();
  append_plain(header.file_size, table);
  header.content = checksum_of(checksums);
  header.own = header_checksum(header, names);
  std::string head;
  append_plain(header, head);
  replace_file(file, {head, names, table, body});
}

DamagedShard::DamagedShard(const std::filesystem::path& file, std::string cause)
    : InputError(fmt::format(
          "{}: the shard is damaged: {}. Repeat the `sober-run index` command that made it, which mends it.",
          file.string(), cause)),
      cause_(std::move(cause)) {}

ShardFile::ShardFile(std::filesystem::path file, const ShardPlace& place)
    : file_(std::move(file)), words_(place.words) {
  // Without a buffer, one record costs one small read.
  stream_.rdbuf()->pubsetbuf(nullptr, 0);
  stream_.open(file_, std::ios::binary | std::ios::ate);
  if (!stream_)
    throw InputError(file_.string() + ": it cannot be read: " + std::generic_category().message(errno));
  size_ = static_cast<std::uint64_t>(std::max<std::streamoff>(stream_.tellg(), 0));
  const auto header = plain_at<ShardHeader>(bytes_at(0, sizeof(ShardHeader), table_), 0);
  if (header.magic != kShardMagic) refuse("it does not start as a shard does");
  if (header.version != kIndexFormatVersion)
    refuse(fmt::format("it has format version {}, and the index {}", header.version, kIndexFormatVersion));
  const ShardRecord names{.cells = bytes_at(sizeof header, header.names_size, table_)};
  if (header.own != header_checksum(header, names.cells)) refuse("its header fails its checksum");
  if (header.place != place) refuse("it belongs to another index, or has been renamed");
  if (header.file_size != size_)
    refuse(fmt::format("it has {} bytes, and should have {}", size_, header.file_size));
  if (header.molecules > header.source.rows) refuse("it has more molecules than rows");
  table_offset_ = sizeof header + header.names_size;
  checksum_ = header.own;
  source_ = header.source;
  molecules_ = header.molecules;
  columns_.emplace_back();
  for (const char letter : names.cells) {
    if (letter == '\0') {
      columns_.emplace_back();
    } else {
      columns_.back() += letter;
    }
  }
}

void ShardFile::read(Index first, Index count, const std::function<void(const ShardRecord&)>& visit) {
  constexpr std::size_t kPrefix = sizeof(Checksum) + sizeof(RowInShard);
  for (const Index end = first + count; first < end; first += kRecordsAtOnce) {
    const Index size = std::min(kRecordsAtOnce, end - first);
    const std::string_view table =
        bytes_at(table_offset_ + sizeof(Offset) * first, sizeof(Offset) * (size + 1), table_);
    const auto offset = [&](Index k) { return plain_at<Offset>(table, sizeof(Offset) * k); };
    for (Index k = 0; k < size; ++k) {
      if (offset(k + 1) > size_ || offset(k) > offset(k + 1) || offset(k + 1) - offset(k) < kPrefix)
        refuse(fmt::format("the offset of its molecule {} is impossible", first + k + 1));
    }
    const std::string_view records = bytes_at(offset(0), offset(size) - offset(0), records_);
    for (Index k = 0; k < size; ++k) {
      const std::string_view bytes = records.substr(offset(k) - offset(0), offset(k + 1) - offset(k));
      if (plain_at<Checksum>(bytes, 0) !=
          checksum_of(bytes.substr(sizeof(Checksum)), static_cast<Checksum>(first + k)))
        refuse(fmt::format("its molecule {} fails its checksum", first + k + 1));
      const auto row = plain_at<RowInShard>(bytes, sizeof(Checksum));
      const std::size_t code_size = read_bit_code(bytes.substr(kPrefix), words_, bits_);
      if (code_size == 0 || row >= source_.rows)
        refuse(fmt::format("its molecule {} has no valid row or fingerprint", first + k + 1));
      visit({row, bits_, bytes.substr(kPrefix + code_size)});
    }
  }
}

std::string_view ShardFile::bytes_at(std::uint64_t offset, std::uint64_t size, std::string& buffer) {
  if (offset > size_ || size > size_ - offset) refuse("it is cut short");
  if (buffer.size() < size) buffer.resize(size);
  stream_.seekg(static_cast<std::streamoff>(offset));
  if (!stream_.read(buffer.data(), static_cast<std::streamsize>(size)))
    refuse("it cannot be read to its end");
  return {buffer.data(), size};
}

}  // namespace sober
