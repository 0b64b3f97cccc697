#include "sober/evaluation/work_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <mutex>
#include <random>
#include <system_error>

#include "sober/core/error.hpp"

namespace sober {
namespace {

namespace fs = std::filesystem;

/// In a root that we made.
constexpr const char* kWorkRootMark = ".made-by-sober-run";

/// Keeps one thread from removing an empty root as another puts a folder in it.
std::mutex work_root_mutex;

/// A link to the folder's name, since one is written in a single step.
fs::path work_record(const fs::path& root, const std::string& subject) {
  return root / ("." + subject);
}

fs::path record_of(const fs::path& folder) {
  return work_record(folder.parent_path(), folder.stem().string());
}

bool is_on_record(const fs::path& folder) {
  std::error_code error;
  return !folder.empty() && fs::read_symlink(record_of(folder), error) == folder.filename() && !error;
}

fs::path make_recorded_folder(const fs::path& root, const std::string& subject, Index attempt) {
  const std::lock_guard lock(work_root_mutex);
  if (fs::create_directories(root)) std::ofstream(root / kWorkRootMark).close();
  fs::path folder;
  do {
    folder = root / fmt::format("{}.try-{}-{:08x}", subject, attempt + 1, std::random_device()());
  } while (!fs::create_directory(folder));
  fs::remove(record_of(folder));
  fs::create_symlink(folder.filename(), record_of(folder));
  return folder;
}

void remove_root_if_unused(const fs::path& root) {
  const std::lock_guard lock(work_root_mutex);
  std::error_code error;
  for (fs::directory_iterator entry(root, error), end; !error && entry != end; entry.increment(error)) {
    if (entry->path().filename() != kWorkRootMark) return;
  }
  if (!error && fs::remove(root / kWorkRootMark, error)) ::rmdir(root.c_str());
}

/// A command may leave folders that even their owner cannot empty as they are.
void open_up_folders(const fs::path& folder) {
  std::error_code error;
  if (!fs::is_directory(fs::symlink_status(folder, error))) return;
  fs::permissions(folder, fs::perms::owner_all, fs::perm_options::add, error);
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error))
    open_up_folders(entry->path());
}

/// By its lock file, and a trace in the folder of some label.
bool is_any_output_folder(const fs::path& folder) {
  std::error_code error;
  if (!fs::exists(folder / ".lock", error)) return false;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    if (entry.depth() == 0) continue;
    entry.disable_recursion_pending();
    if (entry->path().stem().string().starts_with("seed-") && entry->path().extension() == ".json")
      return true;
  }
  return false;
}

/// A template may hold output folders, as `.` does. A run's root is OUT/LABEL/seed-K.work.
bool is_our_output(const fs::path& folder, const fs::path& root) {
  std::error_code error;
  const auto is = [&](const fs::path& other) { return fs::equivalent(folder, other, error); };
  if (is(root) || is(fs::path(root).replace_extension(".jobs")) || fs::exists(folder / kWorkRootMark, error))
    return true;
  // Where the template is the output folder itself, the label's folder comes first.
  return is_any_output_folder(folder) ||
         (root.filename().string().starts_with("seed-") && is(root.parent_path()));
}

}  // namespace

fs::path work_root_of(const fs::path& job_folder) {
  const fs::path folder = fs::absolute(job_folder);
  for (fs::path part = folder; part.has_relative_path(); part = part.parent_path()) {
    if (part.extension() == ".jobs") return part.replace_extension(".work");
  }
  return folder.string() + ".work";
}

fs::path make_work_folder(const fs::path& root, const std::string& subject, Index attempt,
                          const WorkdirSettings& workdir, const TextFiller& fill) {
  std::error_code no_record;
  const fs::path unfinished = fs::read_symlink(work_record(root, subject), no_record);
  if (!no_record) remove_work_folder(root / unfinished.filename());
  fs::path folder;
  try {
    folder = make_recorded_folder(root, subject, attempt);
    if (!workdir.template_folder.empty())
      copy_template(workdir, folder, fill, [&](const fs::path& inner) { return is_our_output(inner, root); });
  } catch (const fs::filesystem_error& error) {
    throw RunError("cannot make a work folder in " + root.string() + ": " + error.code().message());
  } catch (const RunError&) {
    remove_work_folder(folder);
    throw;
  }
  return folder;
}

void keep_work_folder(const fs::path& folder) {
  if (is_on_record(folder)) ::unlink(record_of(folder).c_str());
}

bool remove_work_folder(const fs::path& folder) {
  if (!is_on_record(folder)) return true;
  std::error_code error;
  fs::remove_all(folder, error);
  if (error) {
    open_up_folders(folder);
    fs::remove_all(folder, error);
  }
  if (error) return false;
  ::unlink(record_of(folder).c_str());
  remove_root_if_unused(folder.parent_path());
  return true;
}

}  // namespace sober
