#include "sober/evaluation/local_evaluator.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <filesystem>
#include <system_error>
#include <thread>
#include <vector>

#include "sober/evaluation/slurm/slurm_array.hpp"

namespace sober {
namespace {

/// A worker holds up to five descriptors, and the usual soft limit is 1,024.
void allow_descriptors_for(std::size_t workers) {
  rlimit limit = {};
  const rlim_t needed = 5 * workers + 64;
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) return;
  limit.rlim_cur = std::min(needed, limit.rlim_max);
  setrlimit(RLIMIT_NOFILE, &limit);
}

/// For a round that was begun on a cluster: keeps its values and cancels the rest. Returns the positions that
/// still have no outcome.
Indices take_over_from_slurm(const EvaluationJob& job, const CommandProtocol& protocol,
                             const OutcomeCallback& report) {
  std::vector<bool> found(job.points.cols(), false);
  for (const SlurmArray& array : SlurmArray::find_all(job.folder)) {
    (void)array.withdraw(protocol, [&](Index position, Outcome outcome) {
      found.at(position) = true;
      report(position, std::move(outcome));
    });
  }
  std::error_code unless_empty;
  std::filesystem::remove(job.folder, unless_empty);
  Indices waiting = job.waiting_positions();
  std::erase_if(waiting, [&](Index position) { return found[position]; });
  return waiting;
}

}  // namespace

void LocalEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) {
  if (job.folder.empty()) return evaluate(with_own_folder(job), report, stop);
  const std::vector<CommandTask> tasks = protocol_.tasks_for(take_over_from_slurm(job, protocol_, report));
  std::stop_source halt;
  const std::stop_callback pass_on(stop, [&] { halt.request_stop(); });
  std::exception_ptr first_error;
  const auto give_up = [&] {
    if (halt.request_stop()) first_error = std::current_exception();
  };
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    try {
      for (std::size_t i = next++; i < tasks.size(); i = next++) {
        for (CommandTask task = tasks[i]; !task.positions.empty() && !halt.stop_requested();) {
          protocol_.prepare(job, task);
          const ProcessResult result = run_process(protocol_.request(job, task), halt.get_token());
          task = protocol_.settle(task, result, halt.stop_requested(), report);
        }
      }
    } catch (...) {
      give_up();
    }
  };

  const std::size_t count = std::min<std::size_t>(protocol_.settings().workers, tasks.size());
  allow_descriptors_for(count);
  std::vector<std::thread> workers;
  try {
    while (workers.size() < count) workers.emplace_back(work);
  } catch (...) {
    give_up();
  }
  for (std::thread& worker : workers) worker.join();
  protocol_.report_leftovers(job);
  if (first_error) std::rethrow_exception(first_error);
}

}  // namespace sober
