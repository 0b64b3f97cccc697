#include "sober/evaluation/slurm/slurm_client.hpp"

#include <unistd.h>

#include <algorithm>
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

ProcessResult run_slurm_tool(std::vector<std::string> arguments, double seconds,
                             const std::stop_token& stop) {
  Launch launch{std::move(arguments)};
  // Defaults from the user's profile that would filter our jobs out, ask questions, or block.
  launch.hidden_variables = {"SQUEUE_", "SCANCEL_", "SBATCH_WAIT="};
  return run_process({std::move(launch), "", std::size_t{1} << 26, seconds}, stop);
}

bool holds_any_phrase(const std::string& text, std::initializer_list<std::string_view> phrases) {
  return std::any_of(phrases.begin(), phrases.end(),
                     [&](std::string_view phrase) { return text.find(phrase) != std::string::npos; });
}

std::string slurm_tool_output(const std::vector<std::string>& arguments, const std::stop_token& stop) {
  ProcessResult result = run_slurm_tool(arguments, kSlurmCallSeconds, stop);
  if (result.fault.empty()) return std::move(result.output.text);
  const std::string& tool = arguments[0];
  if (result.fault.starts_with("could not be started")) {
    throw RunError("evaluator.backend is slurm, but " + tool + " cannot be run. Is it on the PATH?");
  }
  const std::string message = tool + " " + result.fault + error_output_note(result.errors);
  if (holds_any_phrase(message, {"MaxSubmit", "GrpSubmit", "temporarily"})) throw SlurmQueueFull(message);
  const bool passing = holds_any_phrase(
      message, {"Unable to contact", "timed out", "Zero Bytes", "onnection", "standby mode", "try again",
                "Communication", "Transport endpoint", "Unexpected message", "was interrupted"});
  // Once jobs are out, no failure to list them is a reason to leave them at once.
  if (passing || tool == "squeue") throw SlurmUnavailable(message);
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
         (state == "FAILED" && reason == "JobLaunchFailure");
}

Index slurm_array_limit(const std::stop_token& stop) {
  const std::string config = slurm_tool_output({"scontrol", "show", "config"}, stop);
  // Indices run from 0 to MaxArraySize − 1. The fallbacks are the defaults in slurm.conf(5).
  const Index indices = slurm_setting(config, "\nMaxArraySize", 1001);
  if (indices < 1) throw RunError("this cluster has job arrays turned off: its MaxArraySize is 0");
  // Each task counts towards MaxJobCount, which all users share.
  const Index share_of_jobs = slurm_setting(config, "\nMaxJobCount", 10'000) / 2;
  return std::max<Index>(
      1, std::min({indices, slurm_setting(config, "max_array_tasks", indices), share_of_jobs}));
}

std::string slurm_submit(const std::vector<std::string>& options, const std::filesystem::path& script) {
  std::vector<std::string> arguments = {"sbatch", "--parsable"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  arguments.push_back(script.string());
  const std::string output = slurm_tool_output(arguments, {});
  // A site's wrapper may print lines of its own first.
  const std::string_view lines = without_padding(output);
  const std::string_view line = lines.substr(lines.rfind('\n') + 1);
  return std::string(line.substr(0, line.find(';')));
}

SlurmQueue slurm_queue(const std::vector<std::string>& job_names, const std::stop_token& stop) {
  std::string names;
  for (const std::string& name : job_names) names += (names.empty() ? "" : ",") + name;
  // By name, because an id that the controller has forgotten is an error. --all shows hidden partitions.
  std::istringstream lines(
      slurm_tool_output({"squeue", "--noheader", "--all", "--array", "--states=all", "--name=" + names,
                         "--user=" + std::to_string(getuid()), "--format=%j %K %T %r"},
                        stop));
  SlurmQueue queue;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream words(line);
    std::string name;
    Index index = 0;
    SlurmTaskState task;
    if (!(words >> name >> index >> task.state)) continue;
    std::getline(words >> std::ws, task.reason);
    queue[{name, index}] = task;
  }
  return queue;
}

bool slurm_cancel(const std::string& job_name) {
  return run_slurm_tool({"scancel", "--name=" + job_name, "--user=" + std::to_string(getuid())},
                        kSlurmCancelSeconds, {})
      .fault.empty();
}

}  // namespace sober
