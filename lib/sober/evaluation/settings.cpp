#include "sober/evaluation/settings.hpp"

namespace sober {

void EvaluatorSettings::read(OptionReader& reader) {
  constexpr Index kMostSlurmWorkers = 100'000;
  const bool local = backend == Backend::local;
  reader.integer("workers", workers, local ? 1 : 0, local ? kMostLocalWorkers : kMostSlurmWorkers);
  reader.real("timeout_seconds", timeout_seconds, 0, 1e9);
  reader.integer("retries", retries, 0, 100);
  reader.real("poll_seconds", poll_seconds, 0.1, 3600);
  reader.real("file_wait_seconds", file_wait_seconds, 0, 86'400);
}

}  // namespace sober
