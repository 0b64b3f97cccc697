#include "sober/evaluation/template_copy.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <optional>
#include <sstream>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/evaluation/descriptor.hpp"

namespace sober {
namespace {

namespace fs = std::filesystem;

void check_copy_step(bool worked) {
  if (!worked) throw std::system_error(errno, std::generic_category());
}

/// With the original's permissions, and its time unless `text` replaces its bytes. Not fs::copy_file, whose
/// descriptors would leak into the commands that other threads start.
void copy_template_file(const fs::path& from, const fs::path& to, const std::optional<std::string>& text) {
  const Descriptor source(::open(from.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat facts = {};
  check_copy_step(source.is_open() && ::fstat(source.number(), &facts) == 0);
  Descriptor target(
      ::open(to.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, (facts.st_mode & 0777) | S_IWUSR));
  check_copy_step(target.is_open());
  if (text) {
    errno = write_every_byte(target.number(), *text);
    check_copy_step(errno == 0);
  } else {
    while (const ssize_t sent = ::sendfile(target.number(), source.number(), nullptr, std::size_t{1} << 30))
      check_copy_step(sent > 0 || errno == EINTR);
    const std::array<timespec, 2> times = {facts.st_atim, facts.st_mtim};
    ::futimens(target.number(), times.data());
  }
  // A network file system reports a full disk only when a descriptor is closed.
  check_copy_step(::close(::fcntl(target.number(), F_DUPFD_CLOEXEC, 0)) == 0);
  if ((facts.st_mode & S_IXUSR) == 0) return;
  // A program cannot be run while it is open for writing, as it is in a process that another thread is just
  // starting. The lock lasts until that process too has closed it.
  ::flock(target.number(), LOCK_EX);
  target.reset(::open(to.c_str(), O_RDONLY | O_CLOEXEC));
  ::flock(target.number(), LOCK_SH);
}

fs::path copied_link_target(const fs::path& link, const fs::path& source) {
  const fs::path written = link.parent_path() / fs::read_symlink(link);
  // The last step is not resolved: it may be a link that is filled in the copy.
  const fs::path target =
      (fs::weakly_canonical(written.parent_path()) / written.filename()).lexically_normal();
  const bool is_within = *target.lexically_relative(source).begin() != "..";
  return is_within ? target.lexically_relative(link.parent_path()) : target;
}

}  // namespace

void copy_template(const WorkdirSettings& workdir, const fs::path& copy, const TextFiller& fill,
                   const std::function<bool(const fs::path&)>& is_left_out) {
  const fs::path& source = workdir.template_folder;
  fs::path from = source;
  try {
    for (fs::recursive_directory_iterator entry(source), end; entry != end; ++entry) {
      from = entry->path();
      const fs::path name = from.lexically_relative(source);
      if (std::find(workdir.fill.begin(), workdir.fill.end(), name) != workdir.fill.end()) {
        copy_template_file(from, copy / name, fill(read_fill_file(from)));
      } else if (entry->is_symlink()) {
        fs::create_symlink(copied_link_target(from, source), copy / name);
      } else if (entry->is_regular_file()) {
        copy_template_file(from, copy / name, std::nullopt);
      } else if (!entry->is_directory()) {
        throw RunError("problem.workdir.template holds " + from.string() +
                       ", which is not a file, folder or link");
      } else if (is_left_out(from)) {
        entry.disable_recursion_pending();
      } else {
        fs::create_directory(copy / name);
      }
    }
  } catch (const std::system_error& error) {
    throw RunError("cannot copy " + from.string() + " to " + copy.string() + ": " + error.code().message());
  }
}

std::string read_fill_file(const fs::path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) throw RunError("cannot read " + file.string() + ": " + std::generic_category().message(errno));
  std::ostringstream bytes;
  bytes << stream.rdbuf();
  return bytes.str();
}

}  // namespace sober
