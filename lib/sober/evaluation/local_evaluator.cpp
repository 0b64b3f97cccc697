#include "sober/evaluation/local_evaluator.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <system_error>
#include <vector>

#include "sober/evaluation/saved_output.hpp"
#include "sober/evaluation/slurm/slurm_array.hpp"
#include "sober/evaluation/worker_pool.hpp"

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
    if (!array.is_of_round(job.round)) continue;
    (void)array.withdraw(protocol, [&](Index position, Outcome outcome) {
      found.at(position) = true;
      report(position, std::move(outcome));
    });
  }
  Indices waiting = recover_saved_outputs(job, protocol, report);
  std::erase_if(waiting, [&](Index position) { return found[position]; });
  return waiting;
}

}  // namespace

void LocalEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) {
  if (job.folder.empty()) return evaluate(with_own_folder(job), report, stop);
  JobFeed feed(job, report);
  serve(feed, stop);
}

void LocalEvaluator::serve(JobFeed& feed, const std::stop_token& stop) {
  allow_descriptors_for(protocol_.settings().workers);
  // For the folder and the notices, which all jobs share.
  std::shared_ptr<const FedJob> first;
  serve_on_workers(feed, protocol_.settings().workers, stop, [&](const std::shared_ptr<const FedJob>& job) {
    if (!first) first = job;
    const FedJob& fed = *job;
    std::vector<WorkerTask> tasks;
    for (const CommandTask& task :
         protocol_.tasks_within(fed.job, take_over_from_slurm(fed.job, protocol_, fed.report)))
      tasks.emplace_back([this, &fed, task](const std::stop_token& halted) { run_task(fed, task, halted); });
    return tasks;
  });
  if (!first) return;
  protocol_.report_leftovers(first->job);
  std::error_code unless_empty;
  std::filesystem::remove(first->job.folder, unless_empty);
}

void LocalEvaluator::run_task(const FedJob& fed, CommandTask task, const std::stop_token& stop) const {
  while (!task.positions.empty() && !stop.stop_requested()) {
    protocol_.prepare(fed.job, task);
    const ProcessResult result = run_process(protocol_.request(fed.job, task), stop);
    task = settle_from_disk(fed.job, protocol_, task, result, stop.stop_requested(), fed.report);
  }
}

}  // namespace sober
