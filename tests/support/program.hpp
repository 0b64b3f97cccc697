#pragma once

#include <sys/resource.h>
#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

#include "support/scratch_folder.hpp"

namespace sober::test {

struct ProgramOptions {
  /// NAME=VALUE, ahead of the test's own environment.
  std::vector<std::string> environment = {};
  /// Writes beyond it fail, as on a full disk.
  rlim_t largest_file = RLIM_INFINITY;
  /// Devices to write to, in place of capturing the stream.
  std::string output_device = {};
  std::string error_device = {};
  /// In bytes, as under `ulimit -v`.
  rlim_t address_space = RLIM_INFINITY;
};

struct ProgramResult {
  /// The exit status, or minus the signal that killed it.
  int status = 0;
  std::string output;
  std::string errors;
};

/// The real sober-run, working in `folder`. It is killed with the object if it still runs.
class Program {
 public:
  Program(const ScratchFolder& folder, std::vector<std::string> arguments, ProgramOptions options = {});
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// Returns once standard error holds `text`; throws if the program ends without printing it.
  void wait_for_message(const std::string& text) const;
  void send(int signal) const;
  ProgramResult wait();

 private:
  ScratchFolder streams_;
  pid_t process_ = -1;
};

ProgramResult run_program(const ScratchFolder& folder, std::vector<std::string> arguments,
                          ProgramOptions options = {});

/// Such as "configs/ackley.yaml".
std::string checkout_file(const std::string& name);

}  // namespace sober::test
