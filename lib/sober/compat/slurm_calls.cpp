#include "sober/compat/slurm_calls.hpp"

namespace sober {

Index slurm_array_limit(const std::stop_token& stop) {
  return SlurmController::of_sbatch().limits(stop).array_tasks;
}

std::string slurm_submit(const std::vector<std::string>& options, const std::filesystem::path& script) {
  return submit_slurm_job(options, script).id;
}

SlurmQueue slurm_queue(const std::vector<std::string>& job_names, const std::stop_token& stop) {
  SlurmQueue queue = SlurmController::of_sbatch().queue(job_names, stop);
  std::erase_if(queue, [](const auto& entry) { return entry.first.second == kNoSlurmTask; });
  return queue;
}

bool slurm_cancel(const std::string& job_name) {
  return SlurmController::of_sbatch().cancel(job_name);
}

}  // namespace sober
