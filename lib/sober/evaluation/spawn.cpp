#include "sober/evaluation/spawn.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstdlib>
#include <memory>
#include <set>
#include <sstream>
#include <string_view>
#include <system_error>

#include "sober/core/error.hpp"
#include "sober/core/starting_cpus.hpp"

namespace sober {
namespace {

/// posix_spawn does not write through these pointers.
std::vector<char*> spawn_pointers(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  return pointers;
}

std::vector<std::string> added_variables(const Launch& launch) {
  std::vector<std::string> variables = launch.environment;
  if (launch.folder.empty()) return variables;
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(launch.folder, error);
  if (!error) variables.push_back("PWD=" + folder.string());
  return variables;
}

std::vector<char*> spawn_environment(const std::vector<std::string>& additions,
                                     std::vector<std::string> hidden) {
  std::vector<char*> pointers = spawn_pointers(additions);
  for (const std::string& added : additions) hidden.push_back(added.substr(0, added.find('=') + 1));
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view entry = *variable;
    const auto hides = [&](const std::string& prefix) { return entry.starts_with(prefix); };
    if (std::none_of(hidden.begin(), hidden.end(), hides)) pointers.push_back(*variable);
  }
  pointers.push_back(nullptr);
  return pointers;
}

/// Where a parent left SIGCHLD ignored, the kernel would throw exit statuses away.
void keep_exit_statuses() {
  struct sigaction action = {};
  if (sigaction(SIGCHLD, nullptr, &action) != 0 || action.sa_handler != SIG_IGN) return;
  action.sa_handler = SIG_DFL;
  sigaction(SIGCHLD, &action, nullptr);
}

/// Keeps a list of sessions, and kills them when its input ends, which happens when we die. It looks again
/// after finding a live process, which may just have started another. In `stat`, the state and the session
/// are the first and fourth words after the name.
constexpr const char* kOrphanWatcher = R"sh(trap '' HUP INT TERM
live=' '
while read -r sign group; do
  case $sign in
    +) live="$live$group " ;;
    -) live="${live%% "$group" *} ${live#* "$group" }" ;;
  esac
done
for name in $live; do
  case $name in input-*)
    for link in $(find /proc/[0-9]*/fd/0 -lname "/memfd:$name *"); do link=${link#/proc/}; live="$live${link%%/*} "; done
  esac
done
for group in $live; do kill -s KILL -- "-$group"; done
found=${live# }
for pass in 1 2 3 4 5 6 7 8; do
  [ -n "$found" ] || break
  found=
  for process in /proc/[0-9]*; do
    read -r line <"$process/stat" || continue
    set -- ${line##*) }
    case $live in *" $4 "*) kill -s KILL "${process#/proc/}"; [ "$1" = Z ] || found=1 ;; esac
  done
done)sh";

void tell_orphan_watcher(const char* sign, const std::string& name) {
  // A socket, because writing to one need not raise SIGPIPE. Without a watcher, commands still run.
  static const int watcher = [] {
    std::array<int, 2> ends = {-1, -1};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) return -1;
    pid_t process = 0;
    spawn_process({{"/bin/sh", "-c", kOrphanWatcher}, "/"}, {ends[0], -1, -1}, process);
    ::close(ends[0]);
    return ends[1];
  }();
  const std::string line = sign + name + "\n";
  ::send(watcher, line.data(), line.size(), MSG_NOSIGNAL);
}

/// Linux has no call that lists or signals a session.
std::vector<pid_t> session_members(pid_t session) {
  std::vector<pid_t> members;
  const std::unique_ptr<DIR, int (*)(DIR*)> processes(::opendir("/proc"), ::closedir);
  while (const dirent* entry = processes ? ::readdir(processes.get()) : nullptr) {
    const auto process = static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10));
    if (process > 0 && ::getsid(process) == session) members.push_back(process);
  }
  return members;
}

bool is_executable_file(const std::filesystem::path& file) {
  std::error_code error;
  return std::filesystem::is_regular_file(file, error) && ::access(file.c_str(), X_OK) == 0;
}

bool is_on_search_path(const std::string& program, const std::filesystem::path& folder) {
  const char* path = std::getenv("PATH");
  std::istringstream entries(path != nullptr ? path : "/bin:/usr/bin");
  for (std::string entry; std::getline(entries, entry, ':');) {
    if (is_executable_file(folder / entry / program)) return true;
  }
  return false;
}

}  // namespace

int spawn_process(const Launch& launch, const std::array<int, 3>& streams, pid_t& process) {
  keep_exit_statuses();
  std::vector<char*> arguments = spawn_pointers(launch.arguments);
  arguments.push_back(nullptr);
  const std::vector<std::string> additions = added_variables(launch);
  const std::vector<char*> environment = spawn_environment(additions, launch.hidden_variables);
  const OnStartingCpus unpinned;

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream) {
    if (streams[stream] >= 0) {
      posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    } else {
      posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0);
    }
  }
  if (!launch.folder.empty()) posix_spawn_file_actions_addchdir_np(&actions, launch.folder.c_str());
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  // A session has no terminal, so a command that asks for a password fails, and does not hang.
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
  const int error =
      posix_spawnp(&process, arguments[0], &actions, &attributes, arguments.data(), environment.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

void signal_session(pid_t leader, int signal) {
  ::kill(-leader, signal);
  std::set<pid_t> groups = {leader};
  for (bool again = true; again;) {
    again = false;
    for (const pid_t member : session_members(leader)) {
      const pid_t group = ::getpgid(member);
      if (group <= 1 || !groups.insert(group).second) continue;
      ::kill(-group, signal);
      // It may just have started another group. After a gentler signal, that could be its own tidying up.
      again = signal == SIGKILL;
    }
  }
}

OrphanGuard::OrphanGuard(pid_t group) : group_(group) {
  tell_orphan_watcher("+ ", std::to_string(group_));
}

OrphanGuard::~OrphanGuard() {
  tell_orphan_watcher("- ", std::to_string(group_));
}

LaunchGuard::LaunchGuard() {
  static std::atomic<unsigned> launches = 0;
  input_name_ = "input-" + std::to_string(::getpid()) + "-" + std::to_string(++launches);
  tell_orphan_watcher("+ ", input_name_);
}

LaunchGuard::~LaunchGuard() {
  tell_orphan_watcher("- ", input_name_);
}

void require_program(const std::string& program, const std::filesystem::path& folder) {
  const bool has_slash = program.find('/') != std::string::npos;
  const auto file = (folder / program).lexically_normal();
  if (has_slash ? is_executable_file(file) : is_on_search_path(program, folder)) return;
  std::error_code error;
  const bool exists = std::filesystem::is_regular_file(file, error);
  std::string cause = has_slash ? "there is no file " + file.string() : "it is not on the PATH";
  if (exists && has_slash) {
    cause = file.string() + " is not executable. Use chmod +x, or put its interpreter first";
  } else if (exists) {
    cause += ". For the file beside the config, write ./" + program + " or put its interpreter first";
  } else if (program.find(' ') != std::string::npos) {
    cause += ". No shell splits it: write a list, as in [python3, simulate.py]";
  }
  throw InputError("problem.command: cannot run '" + program + "': " + cause);
}

}  // namespace sober
