#pragma once

// Under OMP_PROC_BIND or OMP_PLACES, OpenMP pins the first thread to one core as it is loaded, and every
// thread and process started from there inherits that.

#include <sched.h>

#include <array>

namespace sober {

/// Room for the 8,192 CPUs that Linux can be built for.
using CpuMask = std::array<cpu_set_t, 8192 / CPU_SETSIZE>;

/// For a program to call before its libraries are initialised. Otherwise the calling thread's CPUs stand in
/// below.
void remember_starting_cpus();

int starting_cpu_count();

/// While this lives, the calling thread has the CPUs that the program started with.
class OnStartingCpus {
 public:
  OnStartingCpus();
  ~OnStartingCpus();
  OnStartingCpus(const OnStartingCpus&) = delete;
  OnStartingCpus& operator=(const OnStartingCpus&) = delete;

 private:
  CpuMask outer_ = {};
  bool moved_;
};

}  // namespace sober
