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

struct WatchedTask {
  CommandTask task;
  /// Since Slurm was first seen not to be working on it.
  std::optional<Stopwatch> since_end = {};
  /// The controller may have forgotten it by the time that we stop waiting for its files.
  SlurmTaskState last_state = {};
  /// Since it was submitted, or last seen in the queue. Nothing if neither was in this process.
  std::optional<Stopwatch> since_seen = {};
};

struct WatchedArray {
  SlurmArray files;
  /// By array index.
  std::map<Index, WatchedTask> open = {};
  /// A task has failed without Slurm's word that it has ended, so it may still be running.
  bool needs_cancelling = false;
};

bool is_array_listed(const SlurmQueue& queue, const std::string& name) {
  const auto first = queue.lower_bound({name, kNoSlurmTask});
  return first != queue.end() && first->first.first == name;
}

/// Submits one round's tasks, and follows them to their end.
class SlurmRound {
 public:
  SlurmRound(const EvaluationJob& job, const CommandProtocol& protocol, const OutcomeCallback& report,
             std::stop_token stop, double longest_outage)
      : job_(job),
        protocol_(protocol),
        settings_(protocol.settings()),
        report_(report),
        stop_(std::move(stop)),
        longest_outage_(longest_outage) {}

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
    protocol_.report_leftovers(job_);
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
    drop_closed_arrays();
  }

  void drop_closed_arrays() {
    for (const WatchedArray& array : arrays_) {
      if (array.open.empty() && array.needs_cancelling && !array.files.cancel()) tell_not_cancelled(array);
    }
    arrays_.remove_if([](const WatchedArray& array) { return array.open.empty(); });
  }

  void contact_controller() {
    try {
      if (!arrays_.empty()) follow_queue();
      submit_unsent();
      outage_.reset();
    } catch (const SlurmNotAccepting& error) {
      outage_.reset();
      tell(std::string("Waiting until Slurm takes more jobs, as ") + error.what());
    } catch (const SlurmUnavailable& error) {
      if (stop_.stop_requested()) return;
      if (!outage_) {
        outage_.emplace();
        tell(std::string("Waiting for Slurm, as ") + error.what());
      }
      if (outage_->seconds() < longest_outage_) return;
      throw RunError(std::string("gave up on Slurm, as ") + error.what() +
                     "\nAny jobs were left running: run the same command again to reattach.");
    }
  }

  void follow_queue() {
    std::map<std::string, std::vector<std::string>> names_by_cluster;
    for (const WatchedArray& array : arrays_)
      names_by_cluster[array.files.controller().cluster()].push_back(array.files.name());
    SlurmQueue queue;
    for (const auto& [cluster, names] : names_by_cluster)
      queue.merge(SlurmController(cluster).queue(names, stop_));
    for (WatchedArray& array : arrays_) {
      const bool listed = is_array_listed(queue, array.files.name());
      if (!array.files.is_submitted() && !confirm_submission(array, listed)) continue;
      const bool gone = !listed && are_all_overdue(array);
      for (auto entry = array.open.begin(); entry != array.open.end();) {
        const Index index = (entry++)->first;
        follow_task(array, index, queue);
      }
      if (gone && !array.open.empty()) give_up_vanished(array);
    }
    drop_closed_arrays();
  }

  /// For an array whose sbatch never answered. If it has left no sign of life, its tasks are sent again.
  bool confirm_submission(WatchedArray& array, bool listed) {
    if (listed || !array.files.tasks_with(".out").empty()) {
      array.files.mark_submitted();
      return true;
    }
    array.files.remove();
    send_again(array);
    return false;
  }

  void send_again(WatchedArray& array) {
    for (const auto& entry : array.open) unsent_.push_back(entry.second.task);
    array.open.clear();
  }

  void follow_task(WatchedArray& array, Index index, const SlurmQueue& queue) {
    WatchedTask& watched = array.open.at(index);
    const SlurmTaskState& state = watched.last_state;
    if (const auto listed = queue.find({array.files.name(), index}); listed != queue.end()) {
      watched.last_state = listed->second;
      watched.since_seen.emplace();
      if (state.is_held())
        tell("Slurm is holding tasks back: " + state.state + ", for the reason " + state.reason + ".");
      if (!state.has_ended()) return watched.since_end.reset();
    }
    if (!watched.since_end) watched.since_end.emplace();
    const auto result = array.files.result(index, protocol_);
    if (result && (result->fault.empty() || !state.was_cut_short())) return close_task(array, index, *result);
    const std::string fault = fault_without_result(array, index, is_array_listed(queue, array.files.name()));
    if (fault.empty()) return;
    if (!state.has_ended()) array.needs_cancelling = true;
    close_task(array, index, {fault, {}, array.files.last_words(index)});
  }

  /// For a task that has ended or is not listed. Empty while its result may yet appear, and where the whole
  /// array has gone without a word, which is no fault of its points.
  std::string fault_without_result(const WatchedArray& array, Index index, bool array_is_listed) const {
    const WatchedTask& watched = array.open.at(index);
    const SlurmTaskState& state = watched.last_state;
    if (state.was_cut_short()) return state.fault();
    const std::string no_result =
        "left no result in the output folder, which the nodes must share; its Slurm task ";
    const bool overdue = is_overdue(watched);
    if (state.has_ended()) return overdue ? no_result + "ended as " + state.state : "";
    if (overdue && array.files.was_ended_by_slurm(index))
      return "was ended by Slurm, which no longer lists it";
    if (!array_is_listed) return "";
    // Slurm keeps no record of a pending task that is cancelled, while one that ran stays listed for a time.
    const bool never_ran =
        (state.state.empty() || state.state == "PENDING") && !array.files.has_started(index);
    const bool seen_lately =
        watched.since_seen && limits_ && watched.since_seen->seconds() < limits_->listed_seconds;
    if (never_ran && (seen_lately || overdue)) return "was ended by Slurm: CANCELLED before it started";
    return overdue ? no_result + "is no longer listed" : "";
  }

  [[nodiscard]] bool is_overdue(const WatchedTask& task) const {
    return task.since_end && task.since_end->seconds() >= settings_.file_wait_seconds;
  }

  [[nodiscard]] bool are_all_overdue(const WatchedArray& array) const {
    return std::all_of(array.open.begin(), array.open.end(),
                       [&](const auto& entry) { return is_overdue(entry.second); });
  }

  /// One that went while nobody watched was most likely cancelled, and is sent again. If one goes before our
  /// eyes, the next would too.
  void give_up_vanished(WatchedArray& array) {
    if (!array.files.cancel()) tell_not_cancelled(array);
    const std::string loss =
        fmt::format("squeue does not list the Slurm job {}, and {} of its tasks left no result",
                    array.files.name(), array.open.size());
    if (array.open.begin()->second.since_seen) {
      throw RunError(
          loss +
          ". Check that squeue shows the jobs that sbatch submits, and that the nodes share the output "
          "folder.\nFinished values are kept: run the same command again to go on.");
    }
    tell(loss + ". They are submitted again.");
    send_again(array);
  }

  void close_task(WatchedArray& array, Index index, const ProcessResult& result) {
    CommandTask again = protocol_.settle(array.open.at(index).task, result, false, report_);
    if (!again.positions.empty()) unsent_.push_back(std::move(again));
    array.open.erase(index);
  }

  void submit_unsent() {
    // Slurm's limit on running tasks is for each array, so `workers` holds only with one array at a time.
    while (!unsent_.empty() && !stop_.stop_requested() && (settings_.workers == 0 || arrays_.empty())) {
      if (!limits_) {
        limits_ = SlurmController::of_sbatch().limits(stop_);
        array_limit_ = limits_->array_tasks;
      }
      const Index size = std::min(array_limit_, std::ssize(unsent_));
      try {
        submit_array(size);
        array_limit_ = std::min(2 * array_limit_, limits_->array_tasks);
      } catch (const SlurmQueueFull&) {
        // Limits on a user's jobs are kept by accounting, which we do not ask, and other jobs come and go.
        // Halving and doubling follow the room that is left.
        array_limit_ = std::max<Index>(1, size / 2);
        if (size == 1 && arrays_.size() == 1) throw;  // No task of ours will make room.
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
    for (Index i = 0; i < size; ++i)
      array.open.emplace(i, WatchedTask{.task = array.files.tasks()[i], .since_seen = Stopwatch()});
    const std::string id = array.files.submit(settings_);
    tell(fmt::format("Submitted Slurm job {} with {}{}", id, size, size == 1 ? " task." : " tasks."));
  }

  bool cancel_all() {
    bool cancelled = true;
    for (const WatchedArray& array : arrays_) {
      if (array.files.withdraw(protocol_, report_)) continue;
      tell_not_cancelled(array);
      cancelled = false;
    }
    return cancelled;
  }

  void tell_not_cancelled(const WatchedArray& array) {
    const std::string cluster = array.files.controller().cluster();
    tell("A job could not be cancelled. Try: scancel --name=" + array.files.name() +
         (cluster.empty() ? "" : " --clusters=" + cluster));
  }

  void tell(const std::string& sentence) {
    if (job_.notice && told_.insert(sentence).second) job_.notice(sentence);
  }

  const EvaluationJob& job_;
  const CommandProtocol& protocol_;
  const EvaluatorSettings& settings_;
  const OutcomeCallback& report_;
  std::stop_token stop_;
  double longest_outage_;
  std::list<WatchedArray> arrays_;
  std::vector<CommandTask> unsent_;
  Index next_number_ = 0;
  /// Nothing until the cluster has been asked.
  std::optional<SlurmLimits> limits_;
  /// The size of the next array, at most.
  Index array_limit_ = 0;
  std::optional<Stopwatch> outage_;
  std::set<std::string> told_;
};

}  // namespace

void SlurmEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) {
  if (!job.folder.empty()) return SlurmRound(job, protocol_, report, stop, longest_outage_).run();
  // Nobody can reattach to these jobs, so an error cancels them.
  const EvaluationJob placed = with_own_folder(job);
  try {
    SlurmRound(placed, protocol_, report, stop, longest_outage_).run();
  } catch (...) {
    discard_slurm_arrays(placed.folder);
    throw;
  }
}

}  // namespace sober
