#include "sober/evaluation/slurm/slurm_client.hpp"

#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <initializer_list>
#include <sstream>
#include <string_view>

#include "sober/core/error.hpp"
#include "sober/evaluation/process.hpp"
#include "sober/tables/cell_text.hpp"

namespace sober {
namespace {

/// Above the two minutes for which sbatch itself retries when the controller is full.
constexpr double kSlurmCallSeconds = 300;
constexpr double kSlurmCancelSeconds = 30;

/// What Slurm sets in a job, from the output variables in sbatch(1) and srun(1). A task keeps those that its
/// own job does not set, and srun takes them for options. Settings such as SLURM_CONF and SLURM_MPI_TYPE
/// stay.
std::vector<std::string> own_job_variables() {
  if (std::getenv("SLURM_JOB_ID") == nullptr) return {};
  std::vector<std::string> prefixes = {
      "SLURMD_NODENAME=", "SBATCH_MEM_BIND", "PMI_FD=",         "PMI_JOBID=",  "PMI_RANK=",
      "PMI_SIZE=",        "PMIX_RANK=",      "PMIX_NAMESPACE=", "PMIX_SERVER_"};
  for (const char* name : {"ARRAY_",       "CLUSTER_NAME=",  "CONTAINER",   "CPU_",
                           "CPUS_",        "DIST",           "EXPORT_ENV=", "GPU",
                           "GTIDS=",       "HET_",           "JOB",         "LAUNCH_",
                           "LOCALID=",     "MEM_",           "NETWORK=",    "NNODES",
                           "NODE",         "NPROCS",         "NTASKS",      "OOM",
                           "OVERCOMMIT=",  "PRIO_PROCESS=",  "PROCID=",     "PROFILE=",
                           "PTY_",         "RESTART_COUNT=", "SHARDS_",     "SRUN_",
                           "STEP",         "SUBMIT_",        "TASK_PID=",   "TASKS_PER_",
                           "THREADS_PER_", "TOPOLOGY_",      "TRES_",       "WORKING_CLUSTER="}) {
    prefixes.push_back(std::string("SLURM_") + name);
  }
  return prefixes;
}

ProcessResult run_slurm_tool(std::vector<std::string> arguments, double seconds,
                             const std::stop_token& stop) {
  Launch launch{std::move(arguments)};
  launch.hidden_variables = own_job_variables();
  // Defaults from the user's profile that would filter our jobs out, ask questions, or block.
  launch.hidden_variables.insert(launch.hidden_variables.end(), {"SQUEUE_", "SCANCEL_", "SBATCH_WAIT="});
  return run_process({std::move(launch), "", std::size_t{1} << 26, seconds}, stop);
}

std::vector<std::string> aimed_at(const std::string& cluster, std::vector<std::string> arguments) {
  if (!cluster.empty()) arguments.insert(arguments.begin() + 1, "--clusters=" + cluster);
  return arguments;
}

bool holds_any_phrase(const std::string& text, std::initializer_list<std::string_view> phrases) {
  return std::any_of(phrases.begin(), phrases.end(),
                     [&](std::string_view phrase) { return text.find(phrase) != std::string::npos; });
}

/// The phrases are from the table in Slurm's slurm_errno.c, and from its clients' own messages.
bool is_passing_error(const std::string& message) {
  return holds_any_phrase(message, {"Unable to contact",
                                    "timed out",
                                    "Zero Bytes",
                                    "onnection",
                                    "standby mode",
                                    "try again",
                                    "Communication",
                                    "Transport endpoint",
                                    "Unexpected message",
                                    "was interrupted",
                                    "temporarily",
                                    "ate limit",
                                    "uthentication",
                                    "Munge",
                                    "socket error",
                                    "send failure",
                                    "receive failure",
                                    "Insane message",
                                    "Header lengths",
                                    "shutting down",
                                    "to database",
                                    "reached now",
                                    "I/O error writing script"});
}

std::string slurm_tool_output(const std::vector<std::string>& arguments, const std::stop_token& stop) {
  ProcessResult result = run_slurm_tool(arguments, kSlurmCallSeconds, stop);
  if (result.fault.empty()) return std::move(result.output.text);
  const std::string& tool = arguments[0];
  if (result.fault.starts_with("could not be started")) {
    throw RunError("evaluator.backend is slurm, but " + tool + " cannot be run. Is it on the PATH?");
  }
  const std::string message = tool + " " + result.fault + error_output_note(result.errors);
  if (tool == "sbatch") {
    if (holds_any_phrase(message, {"MaxSubmit", "GrpSubmit", "MaxJobCount", "queue full", "unable to accept",
                                   "failed: Resource temporarily"})) {
      throw SlurmQueueFull(message);
    }
    if (holds_any_phrase(message, {"inactive or drain", "submissions disabled"}))
      throw SlurmNotAccepting(message);
  }
  // Once jobs are out, no failure to list them is a reason to leave them at once.
  if (is_passing_error(message) || tool == "squeue") throw SlurmUnavailable(message);
  throw RunError(message);
}

/// The number after `key` and an equals sign, or else `fallback`.
Index slurm_setting(const std::string& config, const std::string& key, Index fallback) {
  const std::size_t start = config.find(key);
  if (start == std::string::npos) return fallback;
  const std::size_t value = config.find_first_not_of(" =", start + key.size());
  return value == std::string::npos ? fallback : std::strtol(config.c_str() + value, nullptr, 10);
}

}  // namespace

bool SlurmTaskState::has_ended() const {
  return state == "COMPLETED" || state == "FAILED" || was_cut_short();
}

bool SlurmTaskState::was_cut_short() const {
  return state == "CANCELLED" || state == "TIMEOUT" || state == "OUT_OF_MEMORY" || state == "NODE_FAIL" ||
         state == "BOOT_FAIL" || state == "DEADLINE" || state == "PREEMPTED" ||
         (state == "FAILED" && (reason == "JobLaunchFailure" || reason.starts_with("RaisedSignal")));
}

bool SlurmTaskState::is_held() const {
  if (state == "SPECIAL_EXIT" || state.ends_with("_HOLD")) return true;
  // From the table in Slurm's job_state_reason.c. "eld" is also in "launch failed requeued held".
  return state == "PENDING" &&
         (reason.starts_with("Partition") ||
          holds_any_phrase(reason,
                           {"eld", "Hold", "Invalid", "BadConstraints", "NotAllowed", "NeverSatisfied",
                            "ReservationDeleted", "PerJob", "PerNode", "PerLimit", "QOSMin"}));
}

std::string SlurmTaskState::fault() const {
  if (state != "FAILED") return "was ended by Slurm: " + state;
  std::string start = "FAILED in Slurm (" + reason + "): its job script was killed";
  // Slurm 22.05 has one reason for both. Later ones show a launch that failed on its files as signal 53.
  if (reason != "JobLaunchFailure" && !reason.starts_with("RaisedSignal:53")) return start;
  return start + ", or could not start, as when a node lacks the output folder";
}

SlurmController SlurmController::of_sbatch() {
  const char* clusters = std::getenv("SBATCH_CLUSTERS");
  return SlurmController(clusters != nullptr ? clusters : "");
}

SlurmLimits SlurmController::limits(const std::stop_token& stop) const {
  const std::string first = cluster_ == "all" ? "" : cluster_.substr(0, cluster_.find(','));
  const std::string config = slurm_tool_output(aimed_at(first, {"scontrol", "show", "config"}), stop);
  // Indices run from 0 to MaxArraySize − 1. The fallbacks are the defaults in slurm.conf(5).
  const Index indices = slurm_setting(config, "\nMaxArraySize", 1001);
  if (indices < 1) throw RunError("this cluster has job arrays turned off: its MaxArraySize is 0");
  // Each task counts towards MaxJobCount, which all users share.
  const Index share_of_jobs = slurm_setting(config, "\nMaxJobCount", 10'000) / 2;
  const Index tasks = std::min({indices, slurm_setting(config, "max_array_tasks", indices), share_of_jobs});
  const Index age = slurm_setting(config, "\nMinJobAge", 300);
  return {std::max<Index>(1, tasks), age == 0 ? kInfinity : static_cast<double>(age)};
}

SlurmQueue SlurmController::queue(const std::vector<std::string>& job_names,
                                  const std::stop_token& stop) const {
  std::string names;
  for (const std::string& name : job_names) names += (names.empty() ? "" : ",") + name;
  // By name, because an id that the controller has forgotten is an error. --all shows hidden partitions.
  std::istringstream lines(slurm_tool_output(
      aimed_at(cluster_, {"squeue", "--noheader", "--all", "--array", "--states=all", "--name=" + names,
                          "--user=" + std::to_string(getuid()), "--format=%j %K %T %r"}),
      stop));
  SlurmQueue queue;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string name;
    std::string number;
    SlurmTaskState task;
    if (!(words >> name >> number >> task.state)) continue;
    Index index = kNoSlurmTask;
    std::from_chars(number.data(), number.data() + number.size(), index);
    std::getline(words >> std::ws, task.reason);
    queue[{name, index}] = task;
  }
  return queue;
}

bool SlurmController::cancel(const std::string& job_name) const {
  return run_slurm_tool(
             aimed_at(cluster_, {"scancel", "--name=" + job_name, "--user=" + std::to_string(getuid())}),
             kSlurmCancelSeconds, {})
      .fault.empty();
}

SlurmJob submit_slurm_job(const std::vector<std::string>& options, const std::filesystem::path& script) {
  std::vector<std::string> arguments = {"sbatch", "--parsable"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  arguments.push_back(script.string());
  const std::string output = slurm_tool_output(arguments, {});
  // A site's wrapper may print lines of its own first.
  const std::string_view lines = without_padding(output);
  const std::string line(lines.substr(lines.rfind('\n') + 1));
  const std::size_t semicolon = line.find(';');
  return {line.substr(0, semicolon), semicolon == std::string::npos ? "" : line.substr(semicolon + 1)};
}

}  // namespace sober
