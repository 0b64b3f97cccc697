#include "sober/trace/output_folder.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <cerrno>
#include <cstdint>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"

namespace sober {
namespace {

[[noreturn]] void refuse_output_path(const std::filesystem::path& path, std::error_code error) {
  const std::string message = "cannot write " + path.string() + ": " + error.message();
  if (error.value() == ENOSPC || error.value() == EDQUOT) throw RunError(message);
  throw InputError(message + ". Choose another output folder with --out.");
}

void make_output_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) refuse_output_path(folder, error);
}

/// Each run owns one byte of the lock file, so that any number of runs needs a single descriptor.
off_t lock_offset_of_run(const std::string& label, Index seed) {
  const std::uint64_t hash = crc32_z(0, reinterpret_cast<const Bytef*>(label.data()), label.size());
  return static_cast<off_t>(((hash << 30) + static_cast<std::uint64_t>(seed)) % (std::uint64_t{1} << 62));
}

}  // namespace

OutputFolder::OutputFolder(std::filesystem::path folder) : folder_(std::move(folder)) {
  make_output_folder(folder_);
  lock_descriptor_ = ::open((folder_ / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock_descriptor_ < 0) refuse_output_path(folder_, {errno, std::generic_category()});
}

OutputFolder::~OutputFolder() {
  ::close(lock_descriptor_);
}

std::filesystem::path OutputFolder::trace_file(const std::string& label, Index seed) const {
  return folder_ / label / ("seed-" + std::to_string(seed) + ".json");
}

bool OutputFolder::claim(const std::string& label, Index seed) {
  make_output_folder(folder_ / label);
  struct flock range = {};
  range.l_type = F_WRLCK;
  range.l_whence = SEEK_SET;
  range.l_start = lock_offset_of_run(label, seed);
  range.l_len = 1;
  if (::fcntl(lock_descriptor_, F_OFD_SETLK, &range) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) return false;
  throw InputError(trace_file(label, seed).string() +
                   " is locked: another sober-run is working on it. Wait for that to end, or choose another "
                   "output folder with --out.");
}

void OutputFolder::set_aside(const std::string& label, Index seed) const {
  const auto file = trace_file(label, seed);
  std::error_code error;
  std::filesystem::rename(file, file.string() + ".old", error);
  if (error && error != std::errc::no_such_file_or_directory)
    refuse_output_path(file.string() + ".old", error);
  const auto samples = std::filesystem::path(file).replace_extension(".posterior.csv");
  std::filesystem::rename(samples, samples.string() + ".old", error);  // Only an evidence run has one.
}

}  // namespace sober
