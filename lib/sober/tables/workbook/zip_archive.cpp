#include "sober/tables/workbook/zip_archive.hpp"

#include <fmt/format.h>
#include <zip.h>

#include <utility>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

constexpr std::size_t kMostZipEntries = 10'000;

zip* open_zip(std::string_view bytes, const std::string& source) {
  zip_source_t* buffer = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip* archive = buffer != nullptr ? zip_open_from_source(buffer, ZIP_RDONLY, nullptr) : nullptr;
  if (archive != nullptr) return archive;
  zip_source_free(buffer);
  throw InputError(source + ": it starts as a workbook, but is damaged or cut short");
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes, std::string source, std::size_t max_bytes)
    : source_(std::move(source)), max_bytes_(max_bytes), archive_(open_zip(bytes, source_), zip_discard) {
  const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(archive_.get(), 0));
  if (count > kMostZipEntries)
    throw InputError(fmt::format("{}: it has more than the limit of {} parts", source_, kMostZipEntries));
  std::size_t room = max_bytes;
  for (zip_uint64_t i = 0; i < count; ++i) {
    zip_stat_t entry;
    if (zip_stat_index(archive_.get(), i, 0, &entry) != 0) continue;
    if (entry.size > room) refuse_size();
    room -= entry.size;
    names_.emplace_back(entry.name);
  }
}

bool ZipArchive::contains(const std::string& name) const {
  return zip_name_locate(archive_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
}

std::string ZipArchive::read(const std::string& name) {
  const auto damaged = [&](const char* cause) {
    return InputError(
        fmt::format("{}: the workbook is damaged: its part {} {}", source_, quoted_excerpt(name), cause));
  };
  zip_stat_t entry;
  if (zip_stat(archive_.get(), name.c_str(), ZIP_FL_NOCASE, &entry) != 0) throw damaged("is missing");
  if (entry.size > max_bytes_ - bytes_read_) refuse_size();
  bytes_read_ += entry.size;
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), entry.index, 0), zip_fclose);
  // Asking for one byte more has the checksum tested, and shows a part that is larger than it claims.
  std::string bytes(entry.size + 1, '\0');
  if (!file || std::cmp_not_equal(zip_fread(file.get(), bytes.data(), bytes.size()), entry.size) ||
      zip_fread(file.get(), &bytes.back(), 1) != 0) {
    throw damaged("cannot be unpacked");
  }
  bytes.pop_back();
  return bytes;
}

void ZipArchive::refuse_size() const {
  throw InputError(fmt::format("{}: unpacked, it is larger than the limit of {} MiB; save the sheet as CSV",
                               source_, max_bytes_ >> 20));
}

}  // namespace sober
