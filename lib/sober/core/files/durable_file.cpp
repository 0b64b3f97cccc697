#include "sober/core/files/durable_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <string>
#include <system_error>

#include "sober/core/error.hpp"

namespace sober {
namespace {

/// Returns 0, or the errno of the failure.
int write_and_sync(const std::filesystem::path& file, std::initializer_list<std::string_view> parts) {
  const int descriptor = ::open(file.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int error = 0;
  for (const std::string_view part : parts) {
    if (error == 0) error = write_every_byte(descriptor, part);
  }
  // EINVAL means that the file system has no such thing as syncing.
  if (error == 0 && ::fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (::close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

/// Makes a rename last. If it fails, a power cut can at worst bring back the old file, so it is not checked.
void sync_folder_of(const std::filesystem::path& file) {
  const auto folder = file.has_parent_path() ? file.parent_path() : ".";
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

}  // namespace

int write_every_byte(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(written);
  }
  return 0;
}

void replace_file(const std::filesystem::path& file, std::initializer_list<std::string_view> parts) {
  const auto draft = file.parent_path() / ("." + file.filename().string() + ".tmp");
  int error = write_and_sync(draft, parts);
  if (error == 0 && std::rename(draft.c_str(), file.c_str()) != 0) error = errno;
  if (error != 0) {
    ::unlink(draft.c_str());
    throw RunError("cannot write " + file.string() + ": " + std::generic_category().message(error) +
                   ". What was saved before is unchanged.");
  }
  sync_folder_of(file);
}

}  // namespace sober
