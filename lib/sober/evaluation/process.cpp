#include "sober/evaluation/process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <cstring>
#include <mutex>
#include <optional>
#include <system_error>
#include <thread>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/core/files/durable_file.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/descriptor.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

/// Between SIGTERM and SIGKILL.
constexpr double kSecondsToTerminate = 3;
/// For a filter such as `tee` to pass on the last output of a program that has exited.
constexpr double kSecondsToFlush = 0.5;
/// How soon a stop, a time-out, or an exit that left the pipes open is noticed.
constexpr int kTickMilliseconds = 50;

[[noreturn]] void refuse_to_spawn(int error) {
  throw RunError("cannot start another process: " + std::generic_category().message(error) +
                 ". Lower evaluator.workers, and run the same command again.");
}

/// A pipe from the child, of which only the end is kept.
class CapturedStream {
 public:
  explicit CapturedStream(std::size_t kept) : kept_(kept) {
    std::array<int, 2> ends = {-1, -1};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) refuse_to_spawn(errno);
    ours.reset(ends[0]);
    theirs.reset(ends[1]);
  }

  void read_some() {
    std::array<char, 65536> block;
    const ssize_t size = ::read(ours.number(), block.data(), block.size());
    if (size > 0) {
      tail_.text.append(block.data(), size);
      if (tail_.text.size() > 2 * kept_) trim();
    } else if (size == 0 || errno != EINTR) {
      ours.reset();
    }
  }

  StreamTail take() {
    if (tail_.text.size() > kept_) trim();
    return std::move(tail_);
  }

  Descriptor ours;
  Descriptor theirs;

 private:
  void trim() {
    tail_.text.erase(0, tail_.text.size() - kept_);
    tail_.cut = true;
  }

  std::size_t kept_;
  StreamTail tail_;
};

/// A started program. It is reaped last, so that its id cannot name another session while we send signals.
class ChildProcess {
 public:
  ChildProcess(pid_t id, CapturedStream& output, CapturedStream& errors)
      : id_(id), guard_(std::in_place, id), streams_{&output, &errors} {}
  ~ChildProcess() {
    send(SIGKILL);
    guard_.reset();
    while (::waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;

  void send(int signal) const { signal_session(id_, signal); }

  bool has_exited() {
    if (ending_.si_pid == 0) ::waitid(P_PID, id_, &ending_, WEXITED | WNOHANG | WNOWAIT);
    return ending_.si_pid != 0;
  }

  /// Reads what is there, or waits a little.
  void attend() {
    if (!has_open_pipe()) {
      // Pipes close an instant before the exit, unless the program closed them itself.
      std::this_thread::sleep_for(std::chrono::microseconds(nap_microseconds_));
      nap_microseconds_ = std::min(2 * nap_microseconds_, 1000 * kTickMilliseconds);
      return;
    }
    std::array<pollfd, 2> watched = {};
    for (int i = 0; i < 2; ++i) watched[i] = {streams_[i]->ours.number(), POLLIN, 0};
    if (::poll(watched.data(), watched.size(), kTickMilliseconds) <= 0) return;
    for (int i = 0; i < 2; ++i) {
      if (watched[i].revents != 0) streams_[i]->read_some();
    }
  }

  void wait_for_silence(double seconds) {
    const Stopwatch watch;
    while ((has_open_pipe() || !has_exited()) && watch.seconds() < seconds) attend();
  }

  [[nodiscard]] bool died_of_shutdown_signal() const {
    const int signal = ending_.si_code == CLD_EXITED ? ending_.si_status - 128 : ending_.si_status;
    return signal == SIGTERM || signal == SIGHUP || signal == SIGINT;
  }

  [[nodiscard]] std::string fault() const {
    if (ending_.si_code == CLD_EXITED) return exit_fault(ending_.si_status);
    return fmt::format("was killed by signal {} ({})", ending_.si_status, strsignal(ending_.si_status));
  }

 private:
  [[nodiscard]] bool has_open_pipe() const {
    return streams_[0]->ours.is_open() || streams_[1]->ours.is_open();
  }

  pid_t id_;
  std::optional<OrphanGuard> guard_;
  std::array<CapturedStream*, 2> streams_;
  siginfo_t ending_ = {};
  int nap_microseconds_ = 50;
};

std::string spawn_fault(int error) {
  if (error == EAGAIN || error == ENOMEM || error == EMFILE || error == ENFILE) refuse_to_spawn(error);
  std::string fault = "could not be started: " + std::generic_category().message(error);
  if (error == ENOEXEC) fault += ". A script needs a first line such as #!/bin/sh";
  if (error == ENOENT)
    fault += ". If it is a script, check its #! line, and that its lines do not end in CRLF";
  return fault;
}

std::string supervise_child(ChildProcess& child, double timeout_seconds, const std::stop_token& stop) {
  const Stopwatch watch;
  while (!child.has_exited()) {
    const bool late = timeout_seconds > 0 && watch.seconds() > timeout_seconds;
    if (late || stop.stop_requested()) {
      child.send(SIGTERM);
      child.wait_for_silence(kSecondsToTerminate);
      return late ? timeout_fault(timeout_seconds) : "was interrupted";
    }
    child.attend();
  }
  child.wait_for_silence(kSecondsToFlush);
  // A shutdown signals every process. Our own signal gets time to arrive, so that the point is not blamed.
  if (child.died_of_shutdown_signal()) pause_unless_stopped(0.25, stop);
  return child.fault();
}

}  // namespace

ProcessResult run_process(const ProcessRequest& request, const std::stop_token& stop) {
  std::optional<LaunchGuard> launching(std::in_place);
  // A file in memory, not a pipe: input of any size can go unread without blocking anyone.
  Descriptor input(::memfd_create(launching->input_name().c_str(), MFD_CLOEXEC));
  if (!input.is_open()) refuse_to_spawn(errno);
  if (const int error = write_every_byte(input.number(), request.input)) refuse_to_spawn(error);
  ::lseek(input.number(), 0, SEEK_SET);
  CapturedStream output(request.kept_output_bytes);
  CapturedStream errors(kKeptErrorBytes);

  pid_t id = 0;
  const int error =
      spawn_process(request.launch, {input.number(), output.theirs.number(), errors.theirs.number()}, id);
  if (error != 0) return {spawn_fault(error)};
  ChildProcess child(id, output, errors);
  launching.reset();
  input.reset();
  output.theirs.reset();
  errors.theirs.reset();
  std::string fault = supervise_child(child, request.timeout_seconds, stop);
  return {std::move(fault), output.take(), errors.take()};
}

std::string exit_fault(int status) {
  return status == 0 ? "" : "exited with status " + std::to_string(status);
}

std::string timeout_fault(double seconds) {
  return "timed out after " + format_number(seconds) + " s";
}

std::string error_output_note(const StreamTail& errors) {
  std::string text = errors.text;
  // Control characters would act on the terminal that shows the message.
  const auto is_control = [](unsigned char c) { return c < ' ' && c != '\n' && c != '\t'; };
  std::replace_if(text.begin(), text.end(), is_control, ' ');
  const std::string shown(without_padding(text));
  if (shown.empty()) return "";
  return (errors.cut ? ". Its error output ends:\n" : ". Its error output:\n") + shown;
}

void pause_unless_stopped(double seconds, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, std::chrono::duration<double>(seconds),
                                         [] { return false; });
}

}  // namespace sober
