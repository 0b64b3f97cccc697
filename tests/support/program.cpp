#include "support/program.hpp"

#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include <stdexcept>
#include <utility>

namespace sober::test {
namespace {

std::vector<char*> null_ended_pointers(std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  return pointers;
}

bool redirect_stream(int stream, const std::string& file) {
  return dup2(open(file.c_str(), O_WRONLY | O_CREAT | O_NOCTTY | O_CLOEXEC, 0600), stream) >= 0;
}

}  // namespace

Program::Program(const ScratchFolder& folder, std::vector<std::string> arguments, ProgramOptions options) {
  arguments.insert(arguments.begin(), SOBER_PROGRAM);
  for (char** variable = environ; *variable != nullptr; ++variable)
    options.environment.emplace_back(*variable);
  if (options.output_device.empty()) options.output_device = streams_.path() / "output";
  if (options.error_device.empty()) options.error_device = streams_.path() / "errors";
  const auto argv = null_ended_pointers(arguments);
  const auto envp = null_ended_pointers(options.environment);
  const rlimit limit{options.largest_file, options.largest_file};
  const rlimit addresses{options.address_space, options.address_space};

  process_ = fork();
  if (process_ < 0) throw std::runtime_error("cannot start sober-run");
  if (process_ > 0) return;
  if (options.largest_file != RLIM_INFINITY) setrlimit(RLIMIT_FSIZE, &limit);
  if (options.address_space != RLIM_INFINITY) setrlimit(RLIMIT_AS, &addresses);
  if (chdir(folder.path().c_str()) == 0 && redirect_stream(STDOUT_FILENO, options.output_device) &&
      redirect_stream(STDERR_FILENO, options.error_device)) {
    execve(argv[0], argv.data(), envp.data());
  }
  _exit(127);
}

Program::~Program() {
  if (process_ <= 0) return;
  send(SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Program::wait_for_message(const std::string& text) const {
  for (;; usleep(2000)) {
    siginfo_t ended = {};
    waitid(P_PID, process_, &ended, WEXITED | WNOHANG | WNOWAIT);
    const std::string errors = streams_.read("errors");
    if (errors.find(text) != std::string::npos) return;
    if (ended.si_pid != 0)
      throw std::runtime_error("sober-run ended before printing '" + text + "': " + errors);
  }
}

void Program::send(int signal) const {
  if (process_ > 0) kill(process_, signal);
}

ProgramResult Program::wait() {
  if (process_ <= 0) throw std::logic_error("sober-run has already been waited for");
  int status = 0;
  waitpid(std::exchange(process_, -1), &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status), streams_.read("output"),
          streams_.read("errors")};
}

ProgramResult run_program(const ScratchFolder& folder, std::vector<std::string> arguments,
                          ProgramOptions options) {
  return Program(folder, std::move(arguments), std::move(options)).wait();
}

std::string checkout_file(const std::string& name) {
  return std::string(SOBER_CHECKOUT) + "/" + name;
}

}  // namespace sober::test
