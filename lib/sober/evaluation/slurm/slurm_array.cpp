#include "sober/evaluation/slurm/slurm_array.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <random>
#include <system_error>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/evaluation/work_folder.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

/// Follows a line that sets `files`. The user's text is never in it, so none can be read as an #SBATCH line.
constexpr const char* kSlurmScriptBody = R"sh(task=$files/$SLURM_ARRAY_TASK_ID
rm -f "$task.status"
. "$task.sh"
start=$(date +%s)
(cd "$folder" && exec "$@") <"$task.in" >"$task.out" 2>"$task.err"
status=$?
echo "$status $(($(date +%s) - start)) $(wc -c <"$task.out")" >"$task.draft" && mv "$task.draft" "$task.status"
exit "$status"
)sh";

std::string shell_quoted(const std::string& text) {
  std::string quoted = "'";
  for (const char character : text) quoted += character == '\'' ? "'\\''" : std::string(1, character);
  return quoted + "'";
}

std::string slurm_task_script(const ProcessRequest& request) {
  std::string script = "folder=" + shell_quoted(request.launch.folder.string()) + "\n";
  for (const std::string& variable : request.launch.environment)
    script += "export " + shell_quoted(variable) + "\n";
  script += "set --";
  // Slurm's own limit is in whole minutes.
  if (request.timeout_seconds > 0) script += " timeout -k 3 " + format_number(request.timeout_seconds);
  for (const std::string& argument : request.launch.arguments) script += " " + shell_quoted(argument);
  return script + "\n";
}

/// Slurm reads a % anywhere in the path as a pattern, and a backslash as turning all patterns off.
std::string slurm_log_pattern(const std::filesystem::path& folder) {
  std::string pattern;
  for (const char character : folder.string()) pattern.append(character == '%' ? 2 : 1, character);
  return pattern.find('\\') == std::string::npos ? pattern + "/%a.log" : "/dev/null";
}

/// Not synced, as there are thousands; closing a file is what shows it to other NFS clients.
void write_slurm_file(const std::filesystem::path& file, const std::string& text) {
  std::ofstream stream(file, std::ios::binary);
  stream << text;
  stream.close();
  if (!stream)
    throw RunError("cannot write " + file.string() + ": " + std::generic_category().message(errno));
}

StreamTail read_file_tail(const std::filesystem::path& file, std::size_t kept) {
  std::ifstream stream(file, std::ios::binary | std::ios::ate);
  if (!stream) return {};
  const std::streamoff size = std::max<std::streamoff>(stream.tellg(), 0);
  StreamTail tail{std::string(std::min<std::size_t>(size, kept), '\0'), std::cmp_greater(size, kept)};
  stream.seekg(size - std::ssize(tail.text));
  stream.read(tail.text.data(), std::ssize(tail.text));
  tail.text.resize(stream.gcount());
  return tail;
}

std::vector<std::filesystem::path> listed_paths(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> paths;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    paths.push_back(entry->path());
  }
  return paths;
}

std::vector<CommandTask> read_task_list(const std::filesystem::path& file) {
  std::vector<CommandTask> tasks;
  std::ifstream lines(file);
  std::ifstream folders(file.parent_path() / "folders");
  for (std::string line; std::getline(lines, line);) {
    std::istringstream numbers(line);
    CommandTask task;
    numbers >> task.attempt;
    for (Index position = 0; numbers >> position;) task.positions.push_back(position);
    if (std::string folder; std::getline(folders, folder, '\0')) task.folder = folder;
    tasks.push_back(std::move(task));
  }
  return tasks;
}

}  // namespace

SlurmArray::SlurmArray(std::filesystem::path folder, std::vector<CommandTask> tasks)
    : folder_(std::move(folder)), tasks_(std::move(tasks)) {}

SlurmArray SlurmArray::create(const EvaluationJob& job, const CommandProtocol& protocol, Index number,
                              std::vector<CommandTask> tasks) {
  SlurmArray array(std::filesystem::absolute(job.folder) / (unique_job_name() + "-" + std::to_string(number)),
                   std::move(tasks));
  std::error_code error;
  std::filesystem::create_directories(array.folder_, error);
  if (error) throw RunError("cannot write " + array.folder_.string() + ": " + error.message());
  std::string list;
  std::string folders;
  for (Index i = 0; i < std::ssize(array.tasks_); ++i) {
    CommandTask& task = array.tasks_[i];
    protocol.prepare(job, task);
    if (!task.folder.empty()) folders += task.folder.string() + '\0';
    const ProcessRequest request = protocol.request(job, task);
    write_slurm_file(array.file(i, ".sh"), slurm_task_script(request));
    write_slurm_file(array.file(i, ".in"), request.input);
    list += std::to_string(task.attempt);
    for (const Index position : task.positions) list += " " + std::to_string(position);
    list += "\n";
  }
  write_slurm_file(array.folder_ / "job.sh",
                   "#!/bin/sh\nfiles=" + shell_quoted(array.folder_.string()) + "\n" + kSlurmScriptBody);
  if (!folders.empty()) write_slurm_file(array.folder_ / "folders", folders);
  write_slurm_file(array.folder_ / "cluster", SlurmController::of_sbatch().cluster());
  array.round_ = job.round;
  replace_file(array.folder_ / "round", {std::to_string(job.round)});
  replace_file(array.folder_ / "tasks", {list});
  return array;
}

std::vector<SlurmArray> SlurmArray::find_all(const std::filesystem::path& parent) {
  std::vector<SlurmArray> arrays;
  for (const auto& folder : listed_paths(parent)) {
    // One without a list of tasks was never submitted.
    std::vector<CommandTask> tasks = read_task_list(folder / "tasks");
    if (tasks.empty()) continue;
    arrays.push_back(SlurmArray(folder, std::move(tasks)));
    if (Index round = 0; std::ifstream(folder / "round") >> round) arrays.back().round_ = round;
  }
  std::sort(arrays.begin(), arrays.end(),
            [](const SlurmArray& a, const SlurmArray& b) { return a.number() > b.number(); });
  return arrays;
}

Index SlurmArray::number() const {
  const std::string text = name();
  return std::strtol(text.c_str() + (text.rfind('-') + 1), nullptr, 10);
}

std::string SlurmArray::submit(const EvaluatorSettings& settings) const {
  std::vector<std::string> options = {"--chdir=" + folder_.string(),
                                      "--output=" + slurm_log_pattern(folder_)};
  options.insert(options.end(), settings.sbatch_options.begin(), settings.sbatch_options.end());
  options.push_back("--job-name=" + name());
  options.push_back("--array=0-" + std::to_string(tasks_.size() - 1) +
                    (settings.workers > 0 ? "%" + std::to_string(settings.workers) : ""));
  const SlurmJob job = submit_slurm_job(options, folder_ / "job.sh");
  if (!job.cluster.empty()) replace_file(folder_ / "cluster", {job.cluster});
  mark_submitted();
  return job.id;
}

void SlurmArray::mark_submitted() const {
  write_slurm_file(folder_ / "submitted", "");
}

bool SlurmArray::is_submitted() const {
  return std::ifstream(folder_ / "submitted").is_open();
}

bool SlurmArray::is_withdrawn() const {
  return std::ifstream(folder_ / "withdrawn").is_open();
}

SlurmController SlurmArray::controller() const {
  std::ifstream record(folder_ / "cluster");
  if (!record) return SlurmController::of_sbatch();  // 0.2.0 did not write it.
  std::string cluster;
  record >> cluster;
  return SlurmController(cluster);
}

std::set<Index> SlurmArray::tasks_with(const std::string& extension) const {
  std::set<Index> found;
  for (const auto& path : listed_paths(folder_)) {
    const Index task = std::strtol(path.stem().c_str(), nullptr, 10);
    if (path.extension() == extension && task >= 0 && task < std::ssize(tasks_)) found.insert(task);
  }
  return found;
}

std::optional<ProcessResult> SlurmArray::result(Index task, const CommandProtocol& protocol) const {
  std::ifstream record(file(task, ".status"));
  int status = 0;
  double seconds = 0;
  std::size_t bytes = 0;
  if (!(record >> status >> seconds >> bytes)) return std::nullopt;
  const std::size_t kept = protocol.kept_output_bytes();
  ProcessResult found{exit_fault(status), read_file_tail(file(task, ".out"), kept),
                      read_file_tail(file(task, ".err"), kKeptErrorBytes)};
  // Half of a number is also a number.
  std::error_code error;
  if (found.output.text.size() < std::min(bytes, kept)) return std::nullopt;
  if (found.output.cut && std::filesystem::file_size(file(task, ".out"), error) < bytes) return std::nullopt;
  // timeout(1) gives 124, or 137 if it needed SIGKILL.
  const double limit = protocol.settings().timeout_seconds;
  if (limit > 0 && (status == 124 || status == 137) && seconds + 1 > limit)
    found.fault = timeout_fault(limit);
  return found;
}

StreamTail SlurmArray::last_words(Index task) const {
  StreamTail words = read_file_tail(file(task, ".err"), kKeptErrorBytes);
  words.text += read_file_tail(file(task, ".log"), kKeptErrorBytes).text;
  return words;
}

bool SlurmArray::has_started(Index task) const {
  return std::ifstream(file(task, ".log")).is_open() || std::ifstream(file(task, ".out")).is_open();
}

bool SlurmArray::was_ended_by_slurm(Index task) const {
  return read_file_tail(file(task, ".log"), kKeptErrorBytes).text.find(" CANCELLED AT ") != std::string::npos;
}

bool SlurmArray::cancel() const {
  // Unchecked: a full disk is no reason to leave jobs running.
  std::ofstream(folder_ / "withdrawn").close();
  return controller().cancel(name());
}

bool SlurmArray::withdraw(const CommandProtocol& protocol, const OutcomeCallback& report) const {
  for (const Index task : tasks_with(".status")) {
    if (const auto found = result(task, protocol)) (void)protocol.settle(tasks_[task], *found, true, report);
  }
  if (!cancel()) return false;
  remove();
  return true;
}

void SlurmArray::remove() const {
  std::error_code ignored;
  std::filesystem::remove(folder_ / "tasks", ignored);
  std::filesystem::remove_all(folder_, ignored);
  for (const CommandTask& task : tasks_) remove_work_folder(task.folder);
}

std::filesystem::path SlurmArray::file(Index task, const std::string& extension) const {
  return folder_ / (std::to_string(task) + extension);
}

void discard_slurm_arrays(const std::filesystem::path& parent) {
  for (const SlurmArray& array : SlurmArray::find_all(parent)) {
    (void)array.cancel();
    array.remove();
  }
  std::error_code ignored;
  std::filesystem::remove_all(parent, ignored);
}

std::string unique_job_name() {
  std::random_device entropy;
  return fmt::format("sober-{:x}{:x}", entropy(), entropy());
}

EvaluationJob with_own_folder(EvaluationJob job) {
  job.folder = unique_job_name() + ".jobs";
  return job;
}

}  // namespace sober
