#include "sober/core/starting_cpus.hpp"

namespace sober {
namespace {

// Constant-initialised, as they are written before any constructor runs.
constinit CpuMask starting_mask = {};
constinit bool knows_starting_mask = false;

bool read_thread_mask(CpuMask& mask) {
  return sched_getaffinity(0, sizeof mask, mask.data()) == 0;
}

bool set_thread_mask(const CpuMask& mask) {
  return sched_setaffinity(0, sizeof mask, mask.data()) == 0;
}

}  // namespace

void remember_starting_cpus() {
  knows_starting_mask = read_thread_mask(starting_mask);
}

int starting_cpu_count() {
  CpuMask mask = starting_mask;
  return knows_starting_mask || read_thread_mask(mask) ? CPU_COUNT_S(sizeof mask, mask.data()) : 1;
}

OnStartingCpus::OnStartingCpus()
    : moved_(knows_starting_mask && read_thread_mask(outer_) && set_thread_mask(starting_mask)) {}

OnStartingCpus::~OnStartingCpus() {
  if (moved_) set_thread_mask(outer_);
}

}  // namespace sober
