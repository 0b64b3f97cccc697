#pragma once

#include <sys/types.h>

#include <array>
#include <filesystem>
#include <string>
#include <vector>

namespace sober {

/// A program to start, without a shell.
struct Launch {
  std::vector<std::string> arguments;
  /// Empty for the working folder.
  std::filesystem::path folder = {};
  /// NAME=VALUE, added to our own environment.
  std::vector<std::string> environment = {};
  /// Inherited variables whose NAME=VALUE starts with one of these are left out.
  std::vector<std::string> hidden_variables = {};
};

/// Starts it as the leader of a new session and process group, with `streams` as its standard input, output
/// and error (/dev/null where negative). It gets the CPUs that this program started with. Returns 0, or the
/// errno of the failure.
int spawn_process(const Launch& launch, const std::array<int, 3>& streams, pid_t& process);

/// Signals every process group in the session, as a program such as `timeout` makes its own. The leader must
/// not have been reaped, or its id could be another's.
void signal_session(pid_t leader, int signal);

/// Has the session killed if this program dies, however it dies, while the object lives. A simulation
/// whose result nobody can read would only compete with its own repetition.
class OrphanGuard {
 public:
  explicit OrphanGuard(pid_t group);
  ~OrphanGuard();
  OrphanGuard(const OrphanGuard&) = delete;
  OrphanGuard& operator=(const OrphanGuard&) = delete;

 private:
  pid_t group_;
};

/// Does the same from before a command is spawned until its id is known. The command is then found by its
/// standard input, which must be a memfd of this name.
class LaunchGuard {
 public:
  LaunchGuard();
  ~LaunchGuard();
  LaunchGuard(const LaunchGuard&) = delete;
  LaunchGuard& operator=(const LaunchGuard&) = delete;

  [[nodiscard]] const std::string& input_name() const { return input_name_; }

 private:
  std::string input_name_;
};

/// Throws InputError, saying what to do, unless `program` is executable: in `folder` if it has a slash, else
/// on the PATH.
void require_program(const std::string& program, const std::filesystem::path& folder);

}  // namespace sober
