#include "sober/evaluation/slurm/slurm_evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <system_error>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/slurm/slurm_array.hpp"
#include "sober/evaluation/slurm/slurm_client.hpp"

namespace sober {
namespace {

/// How long the controller may stay out of reach before the run gives up, leaving its jobs to be reattached.
constexpr double kLongestSlurmOutage = 1800;

struct WatchedTask {
  CommandTask task;
  /// Since Slurm was first seen not to be working on it.
  std::optional<Stopwatch> since_end = {};
  /// The controller may have forgotten it by the time that we stop waiting for its files.
  SlurmTaskState last_state = {};
};

struct WatchedArray {
  SlurmArray files;
  /// By array index.
  std::map<Index, WatchedTask> open = {};
};

bool is_lasting_wait(const SlurmTaskState& task) {
  const std::string& reason = task.reason;
  return task.state == "PENDING" &&
         (reason.starts_with("Partition") || reason.find("eld") != std::string::npos ||
          reason.find("PerJob") != std::string::npos || reason == "DependencyNeverSatisfied");
}

std::string slurm_ending_fault(const SlurmTaskState& task) {
  if (task.state != "FAILED") return "was ended by Slurm: " + task.state;
  return "FAILED in Slurm: its job script was killed, or could not start, as when a node lacks the output "
         "folder";
}

/// Submits one round's tasks, and follows them to their end.
class SlurmRound {
 public:
  SlurmRound(const EvaluationJob& job, const CommandProtocol& protocol, const OutcomeCallback& report,
             std::stop_token stop)
      : job_(job),
        protocol_(protocol),
        settings_(protocol.settings()),
        report_(report),
        stop_(std::move(stop)) {}

  void run() {
    reattach();
    const Stopwatch age;
    std::optional<Stopwatch> since_contact;
    while (!stop_.stop_requested()) {
      collect_values();
      if (arrays_.empty() && unsent_.empty()) break;
      // Short tasks are seen to soon, while long ones cost the controller little.
      const double interval = std::min(std::max(age.seconds() / 4, 1.0), settings_.poll_seconds);
      if (!since_contact || since_contact->seconds() >= interval) {
        contact_controller();
        since_contact.emplace();
      }
      pause_unless_stopped(interval / 5, stop_);
    }
    if (!arrays_.empty() && !cancel_all()) return;
    std::error_code ignored;
    std::filesystem::remove_all(job_.folder, ignored);
  }

 private:
  /// A point belongs to the newest array that holds it, as the older ones are earlier attempts.
  void reattach() {
    const Indices waiting = job_.waiting_positions();
    std::set<Index> unclaimed(waiting.begin(), waiting.end());
    for (const SlurmArray& files : SlurmArray::find_all(job_.folder)) {
      next_number_ = std::max(next_number_, files.number() + 1);
      if (files.is_withdrawn()) {
        (void)files.withdraw(protocol_, [&](Index position, const Outcome& outcome) {
          if (unclaimed.erase(position) > 0) report_(position, outcome);
        });
        continue;
      }
      WatchedArray array{files};
      for (Index i = 0; i < std::ssize(files.tasks()); ++i) {
        CommandTask task = files.tasks()[i];
        std::erase_if(task.positions, [&](Index position) { return unclaimed.erase(position) == 0; });
        if (!task.positions.empty()) array.open.emplace(i, WatchedTask{task});
      }
      if (array.open.empty()) continue;
      tell("Reattached to the Slurm job " + files.name() + ".");
      arrays_.push_back(std::move(array));
    }
    unsent_ = protocol_.tasks_for(Indices(unclaimed.begin(), unclaimed.end()));
  }

  /// A command that failed waits for Slurm's word, which may be that it was cancelled, or will run again.
  void collect_values() {
    for (WatchedArray& array : arrays_) {
      for (const Index index : array.files.tasks_with(".status")) {
        if (!array.open.contains(index)) continue;
        const auto result = array.files.result(index, protocol_);
        if (result && result->fault.empty()) close_task(array, index, *result);
      }
    }
    arrays_.remove_if([](const WatchedArray& array) { return array.open.empty(); });
  }

  void contact_controller() {
    try {
      if (!arrays_.empty()) follow_queue();
      submit_unsent();
      outage_.reset();
    } catch (const SlurmUnavailable& error) {
      if (stop_.stop_requested()) return;
      if (!outage_) {
        outage_.emplace();
        tell(std::string("Waiting for Slurm, as ") + error.what());
      }
      if (outage_->seconds() < kLongestSlurmOutage) return;
      throw RunError(std::string("gave up on Slurm, as ") + error.what() +
                     "\nAny jobs were left running: run the same command again to reattach.");
    }
  }

  void follow_queue() {
    std::vector<std::string> names;
    for (const WatchedArray& array : arrays_) names.push_back(array.files.name());
    const SlurmQueue queue = slurm_queue(names, stop_);
    for (WatchedArray& array : arrays_) {
      if (!array.files.is_submitted() && !confirm_submission(array, queue)) continue;
      for (auto entry = array.open.begin(); entry != array.open.end();) {
        const Index index = (entry++)->first;
        const auto listed = queue.find({array.files.name(), index});
        follow_task(array, index, listed == queue.end() ? nullptr : &listed->second);
      }
    }
    arrays_.remove_if([](const WatchedArray& array) { return array.open.empty(); });
  }

  /// For an array whose sbatch never answered. If it has left no sign of life, its tasks are sent again.
  bool confirm_submission(WatchedArray& array, const SlurmQueue& queue) {
    const auto first = queue.lower_bound({array.files.name(), 0});
    if ((first != queue.end() && first->first.first == array.files.name()) ||
        !array.files.tasks_with(".out").empty()) {
      array.files.mark_submitted();
      return true;
    }
    array.files.remove();
    for (const auto& entry : array.open) unsent_.push_back(entry.second.task);
    array.open.clear();
    return false;
  }

  void follow_task(WatchedArray& array, Index index, const SlurmTaskState* listed) {
    WatchedTask& watched = array.open.at(index);
    if (listed != nullptr) watched.last_state = *listed;
    const SlurmTaskState& state = watched.last_state;
    if (listed != nullptr && !state.has_ended()) {
      watched.since_end.reset();
      if (is_lasting_wait(state)) tell("Slurm is holding tasks back, for the reason " + state.reason + ".");
      return;
    }
    if (!watched.since_end) watched.since_end.emplace();
    const auto result = array.files.result(index, protocol_);
    if (result && (result->fault.empty() || !state.was_cut_short())) {
      close_task(array, index, *result);
    } else if (state.was_cut_short()) {
      close_task(array, index, {slurm_ending_fault(state), {}, array.files.last_words(index)});
    } else if (watched.since_end->seconds() >= settings_.file_wait_seconds) {
      const std::string ending = state.has_ended() ? "ended as " + state.state : "is no longer listed";
      close_task(array, index,
                 {"left no result in the output folder, which the nodes must share; its Slurm task " + ending,
                  {},
                  array.files.last_words(index)});
    }
  }

  void close_task(WatchedArray& array, Index index, const ProcessResult& result) {
    CommandTask again = protocol_.settle(array.open.at(index).task, result, false, report_);
    if (!again.positions.empty()) unsent_.push_back(std::move(again));
    array.open.erase(index);
  }

  void submit_unsent() {
    // Slurm's limit on running tasks is for each array, so `workers` holds only with one array at a time.
    while (!unsent_.empty() && !stop_.stop_requested() && (settings_.workers == 0 || arrays_.empty())) {
      if (array_limit_ == 0) array_limit_ = slurm_array_limit(stop_);
      const Index size = std::min(array_limit_, std::ssize(unsent_));
      try {
        submit_array(size);
      } catch (const SlurmQueueFull&) {
        if (arrays_.size() > 1) return;  // Our own tasks will make room.
        if (size == 1) throw;
        // Limits on a user's jobs are kept by accounting, which we do not ask. Smaller arrays find them.
        array_limit_ = size / 2;
        return;
      } catch (const RunError&) {
        // Refused for good, so there is nothing to reattach to.
        if (!arrays_.empty() && !arrays_.back().files.is_submitted()) arrays_.back().files.remove();
        throw;
      }
    }
  }

  /// The array is watched before sbatch is called, since a call that fails may have taken effect.
  void submit_array(Index size) {
    const std::vector<CommandTask> tasks(unsent_.begin(), unsent_.begin() + size);
    arrays_.push_back({SlurmArray::create(job_, protocol_, next_number_++, tasks)});
    unsent_.erase(unsent_.begin(), unsent_.begin() + size);
    WatchedArray& array = arrays_.back();
    for (Index i = 0; i < size; ++i) array.open.emplace(i, WatchedTask{tasks[i]});
    const std::string id = array.files.submit(settings_);
    tell(fmt::format("Submitted Slurm job {} with {}{}", id, size, size == 1 ? " task." : " tasks."));
  }

  bool cancel_all() {
    bool cancelled = true;
    for (const WatchedArray& array : arrays_) {
      if (array.files.withdraw(protocol_, report_)) continue;
      tell("A job could not be cancelled. Try: scancel --name=" + array.files.name());
      cancelled = false;
    }
    return cancelled;
  }

  void tell(const std::string& sentence) {
    if (job_.notice && told_.insert(sentence).second) job_.notice(sentence);
  }

  const EvaluationJob& job_;
  const CommandProtocol& protocol_;
  const EvaluatorSettings& settings_;
  const OutcomeCallback& report_;
  std::stop_token stop_;
  std::list<WatchedArray> arrays_;
  std::vector<CommandTask> unsent_;
  Index next_number_ = 0;
  /// 0 until the cluster has been asked.
  Index array_limit_ = 0;
  std::optional<Stopwatch> outage_;
  std::set<std::string> told_;
};

}  // namespace

void SlurmEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) {
  if (!job.folder.empty()) return SlurmRound(job, protocol_, report, stop).run();
  // Not under /tmp, which nodes seldom share. Nobody can reattach to these jobs, so an error cancels them.
  EvaluationJob placed = job;
  placed.folder = unique_job_name() + ".jobs";
  try {
    SlurmRound(placed, protocol_, report, stop).run();
  } catch (...) {
    discard_slurm_arrays(placed.folder);
    throw;
  }
}

}  // namespace sober
