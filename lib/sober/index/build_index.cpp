#include "sober/index/build_index.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <sstream>
#include <system_error>
#include <utility>

#include "sober/chem/fingerprint.hpp"
#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/index/plain_bytes.hpp"
#include "sober/tables/csv_writer.hpp"
#include "sober/tables/library_reader.hpp"
#include "sober/tables/structure_columns.hpp"

namespace sober {
namespace {

constexpr Index kIndexedAtOnce = 128;
constexpr Index kMostIndexTasks = 1'000'000;
// Rows that are left out get a notice for each of the first few shards that have any.
constexpr Index kMostLeftOutNotices = 3;
constexpr double kSecondsBetweenIndexReports = 5;

/// A library's share of all the bytes, as a range within 0 to 1. Each task has an equal range of its own, and
/// so reads only the libraries that overlap it.
struct LibraryShare {
  double start = 0;
  double width = 0;

  [[nodiscard]] Index task_at(double within, Index tasks) const {
    return std::min(static_cast<Index>((start + width * within) * static_cast<double>(tasks)), tasks - 1);
  }
  /// No task knows how many shards there will be. Multiples of the golden ratio are even for any number.
  [[nodiscard]] Index task_of_shard(Index number, Index tasks) const {
    return task_at(std::fmod(static_cast<double>(number) * std::numbers::phi, 1), tasks);
  }
};

std::vector<LibraryShare> library_shares(const std::vector<IndexedLibrary>& libraries) {
  std::vector<LibraryShare> shares;
  double total = 0;
  for (const IndexedLibrary& library : libraries) {
    shares.push_back({total, static_cast<double>(library.bytes) + 1});
    total += shares.back().width;
  }
  for (LibraryShare& share : shares) share = {share.start / total, share.width / total};
  return shares;
}

std::vector<IndexedLibrary> describe_libraries(const std::vector<std::filesystem::path>& files,
                                               const IndexTask& task) {
  if (files.empty()) throw InputError("an index needs at least one library");
  std::vector<IndexedLibrary> libraries;
  std::map<std::filesystem::path, std::filesystem::path> seen;
  for (const std::filesystem::path& file : files) {
    std::error_code error;
    const std::filesystem::file_status status = std::filesystem::status(file, error);
    if (error) refuse_file(file, error.message());
    if (is_directory(status)) refuse_file(file, "it is a folder. Name the files in it");
    if (!is_regular_file(status) && task.count > 1) refuse_file(file, "several tasks cannot share a pipe");
    if (!seen.emplace(std::filesystem::weakly_canonical(file, error), file).second && !error)
      throw InputError(file.string() + " is listed twice.");
    libraries.push_back({file.filename().string(), is_regular_file(status) ? file_size(file) : 0});
  }
  return libraries;
}

std::uint32_t checksum_of_rows(const std::vector<LibraryRecord>& rows) {
  std::uint32_t checksum = 0;
  std::string bytes;
  for (const LibraryRecord& row : rows) {
    bytes = fmt::format("{}\n{}\n{}\n{}\n", row.text, row.id, row.molfile, fmt::join(row.others, "\n"));
    checksum = checksum_of(bytes, checksum);
  }
  return checksum;
}

class IndexBuilder {
 public:
  IndexBuilder(const std::filesystem::path& folder, const IndexDescription& description,
               const IndexTask& task, const LoadReporter& reporter)
      : folder_(folder),
        description_(description),
        options_(description.options),
        task_(task),
        reporter_(reporter) {}

  [[nodiscard]] const IndexSummary& summary() const { return summary_; }

  void add_library(Index library, const std::filesystem::path& file, const LibraryShare& share,
                   LibraryReader& reader) {
    LibraryRecord row;
    bool has_more = reader.next(row);
    if (!has_more) throw InputError(file.string() + ": it has no rows of data");
    std::vector<LibraryRecord> rows;
    for (ShardPlace place = description_.place(library, 0); has_more; ++place.number) {
      const bool is_mine = share.task_of_shard(place.number, task_.count) == task_.number;
      rows.clear();
      for (Index k = 0; k < options_.rows_per_shard && has_more; ++k) {
        if (is_mine) rows.push_back(std::exchange(row, {}));
        has_more = reader.next(row);
      }
      if (is_mine) add_shard(file, place, reader.columns(), rows, !has_more);
      if (has_more) report_progress(file, reader);
    }
    if (share.task_of_shard(0, task_.count) != task_.number) return;
    for (const std::string& notice : reader.notices()) reporter_.notice(notice);
  }

 private:
  void add_shard(const std::filesystem::path& file, const ShardPlace& place,
                 const std::vector<std::string>& columns, const std::vector<LibraryRecord>& rows,
                 bool is_last) {
    const ShardSource source{static_cast<std::uint32_t>(rows.size()), checksum_of_rows(rows),
                             is_last ? 1U : 0U};
    const std::filesystem::path path = shard_path(folder_, place);
    if (is_whole(path, place, source, columns)) {
      ++summary_.kept_shards;
    } else {
      const std::vector<std::string> records = records_of(rows);
      list_left_out(file, path, rows, records);
      write_shard(path, place, source, columns, records);
      made_rows_ += std::ssize(rows);
    }
    const Index molecules = ShardFile(path, place).molecules();
    ++summary_.shards;
    summary_.molecules += molecules;
    summary_.left_out += std::ssize(rows) - molecules;
    summary_.bytes += file_size(path);
  }

  [[nodiscard]] bool is_whole(const std::filesystem::path& path, const ShardPlace& place,
                              const ShardSource& source, const std::vector<std::string>& columns) const {
    if (std::error_code error; !std::filesystem::exists(path, error)) return false;
    std::string cause = "its rows of the library have changed";
    try {
      ShardFile shard(path, place);
      shard.read(0, shard.molecules(), [](const ShardRecord&) {});
      if (shard.source() == source && shard.columns() == columns) return true;
    } catch (const DamagedShard& damage) {
      cause = damage.cause();
    }
    reporter_.notice(fmt::format("{} is made again, as {}.", path.string(), cause));
    return false;
  }

  /// Empty for a row that is no molecule.
  [[nodiscard]] std::vector<std::string> records_of(const std::vector<LibraryRecord>& rows) const {
    std::vector<std::string> records(rows.size());
    parallel_blocks(std::ssize(rows), kIndexedAtOnce, [&](Index first, Index count) {
      std::vector<std::uint64_t> fingerprint(options_.fingerprint.words());
      for (Index k = first; k < first + count; ++k) {
        const std::string smiles = rows[k].smiles();
        if (!write_fingerprint(smiles, options_.fingerprint, fingerprint)) continue;
        std::vector<std::string_view> cells = {smiles, rows[k].id};
        cells.insert(cells.end(), rows[k].others.begin(), rows[k].others.end());
        records[k] = shard_record(k, fingerprint, cells);
      }
    });
    return records;
  }

  void list_left_out(const std::filesystem::path& file, std::filesystem::path list,
                     const std::vector<LibraryRecord>& rows, const std::vector<std::string>& records) {
    list.replace_extension(".left-out.csv");
    std::ostringstream text;
    CsvWriter writer(text);
    writer.texts({"library", "row", "line", "id", "cause"}).end_row();
    std::string first;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (!records[k].empty()) continue;
      const LibraryRecord& row = rows[k];
      const std::string cause = smiles_fault(file.string(), row.text);
      writer.text(file.filename().string()).number(static_cast<double>(row.row));
      writer.number(static_cast<double>(row.line)).text(row.id).text(cause).end_row();
      if (first.empty())
        first = fmt::format("{}, row {} (line {}): {}", file.string(), row.row, row.line, cause);
    }
    if (first.empty()) {
      std::error_code error;
      std::filesystem::remove(list, error);
      return;
    }
    replace_file(list, {text.str()});
    if (++left_out_notices_ <= kMostLeftOutNotices)
      reporter_.notice(fmt::format("{}. It is left out; {} lists such rows.", first, list.string()));
  }

  void report_progress(const std::filesystem::path& file, const LibraryReader& reader) {
    const double seconds = stopwatch_.seconds();
    if (seconds < last_report_ + kSecondsBetweenIndexReports) return;
    last_report_ = seconds;
    const double share = reader.progress();
    reporter_.progress(
        fmt::format("{}: {}{} molecules are indexed, at {:.0f} a second", file.string(),
                    share > 0 ? fmt::format("{:.0f}% is read, and ", std::floor(100 * share)) : "",
                    summary_.molecules, static_cast<double>(made_rows_) / seconds));
  }

  const std::filesystem::path& folder_;
  const IndexDescription& description_;
  const IndexOptions& options_;
  const IndexTask& task_;
  const LoadReporter& reporter_;
  IndexSummary summary_;
  Index made_rows_ = 0;
  Index left_out_notices_ = 0;
  Stopwatch stopwatch_;
  double last_report_ = 0;
};

}  // namespace

IndexSummary build_index(const std::vector<std::filesystem::path>& libraries,
                         const std::filesystem::path& folder, const IndexOptions& options,
                         const IndexTask& task, const LoadReporter& reporter) {
  options.validate();
  if (task.number < 0 || task.number >= task.count || task.count > kMostIndexTasks) {
    throw InputError(fmt::format("there is no shard {}/{}: I counts from 0 to N - 1, and N is at most {}",
                                 task.number, task.count, kMostIndexTasks));
  }
  // A build without RDKit refuses this, before any folder is made.
  static_cast<void>(fingerprints_of({"C"}, options.fingerprint));
  const IndexDescription description{describe_libraries(libraries, task), options,
                                     fingerprint_recipe(options.fingerprint)};
  const std::vector<LibraryShare> shares = library_shares(description.libraries);
  IndexBuilder builder(folder, description, task, reporter);
  bool has_begun = false;
  for (Index k = 0; k < std::ssize(libraries); ++k) {
    if (task.number < shares[k].task_at(0, task.count) || task.number > shares[k].task_at(1, task.count))
      continue;
    LibraryReader reader(
        libraries[k],
        {.smiles = options.smiles, .id = options.id, .sheet = options.sheet, .keeps_others = !options.bare});
    // Only now, so that a mistyped column leaves no index behind that would refuse the right one.
    if (!std::exchange(has_begun, true)) begin_index(folder, description);
    builder.add_library(k, libraries[k], shares[k], reader);
  }
  return builder.summary();
}

}  // namespace sober
