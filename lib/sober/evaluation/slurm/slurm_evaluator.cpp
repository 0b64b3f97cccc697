#include "sober/evaluation/slurm/slurm_evaluator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <system_error>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/stopwatch.hpp"
#include "sober/evaluation/job_feed.hpp"
#include "sober/evaluation/saved_output.hpp"
#include "sober/evaluation/slurm/slurm_array.hpp"
#include "sober/evaluation/slurm/slurm_client.hpp"

namespace sober {
namespace {

// Of an evaluation's time. A worker that comes free then waits a fortieth of it, on average.
constexpr double kRefillPauseShare = 0.05;
// Linux takes 128 KiB in one argument.
constexpr std::size_t kMostNamesOfQuery = 4000;

double slurm_pause(double wanted_seconds, const EvaluatorSettings& settings) {
  return std::min(std::max(wanted_seconds, 1.0), settings.poll_seconds);
}

struct WatchedJob {
  std::shared_ptr<const FedJob> fed;
  std::vector<CommandTask> unsent = {};
  Index next_number = 0;
  /// How many of its arrays are being watched.
  Index open_arrays = 0;
  /// The others. They are removed together, as a restart tells attempts apart by their order.
  std::vector<SlurmArray> closed = {};
};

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
  WatchedJob& job;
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

/// Submits the tasks of a feed's jobs, and follows them to their end.
class SlurmWatch {
 public:
  SlurmWatch(JobFeed& feed, const CommandProtocol& protocol, std::stop_token stop, double longest_outage)
      : feed_(feed),
        protocol_(protocol),
        settings_(protocol.settings()),
        stop_(std::move(stop)),
        longest_outage_(longest_outage) {}

  void run() {
    take_jobs(0);
    while (!stop_.stop_requested()) {
      collect_values();
      if (jobs_.empty() && feed_.is_drained()) break;
      if (is_contact_due()) {
        since_contact_.emplace();
        contact_controller(true);
      } else if (is_refill_due()) {
        contact_controller(false);
      }
      take_jobs((feed_.is_stream() ? std::min(query_interval(), stream_pause()) : query_interval()) / 5);
    }
    if (!first_) return;
    protocol_.report_leftovers(first_->job);
    if (!arrays_.empty() && !cancel_all()) return;
    std::error_code ignored;
    std::filesystem::remove_all(first_->job.folder, ignored);
  }

 private:
  /// Short tasks are seen to soon, while long ones cost the controller little.
  [[nodiscard]] double query_interval() const { return slurm_pause(age_.seconds() / 4, settings_); }

  [[nodiscard]] double stream_pause() const {
    const double typical = feed_.typical_seconds();
    return slurm_pause(kRefillPauseShare * (typical > 0 ? typical : age_.seconds()), settings_);
  }

  /// In a stream, a failure that waits for Slurm's word keeps a worker idle.
  [[nodiscard]] bool is_contact_due() const {
    if (!since_contact_ || since_contact_->seconds() >= query_interval()) return true;
    return feed_.is_stream() && awaits_word_ && !was_refused_ && since_contact_->seconds() >= stream_pause();
  }

  /// New jobs are paced by whoever feeds them. After a refusal, squeue must first show what came of it.
  [[nodiscard]] bool is_refill_due() const {
    return feed_.is_stream() && !was_refused_ &&
           (has_new_job_ || since_submission_.seconds() >= stream_pause());
  }

  /// Waits up to `seconds` for one.
  void take_jobs(double seconds) {
    if (feed_.is_drained()) return pause_unless_stopped(jobs_.empty() ? 0 : seconds, stop_);
    for (const std::shared_ptr<const FedJob>& fed : feed_.take(seconds, stop_)) {
      if (!first_) {
        first_ = fed;
        earlier_arrays_ = SlurmArray::find_all(fed->job.folder);
      }
      reattach(jobs_.emplace_back(WatchedJob{fed}));
      has_new_job_ = true;
    }
  }

  /// A point belongs to the newest array that holds it, as the older ones are earlier attempts.
  void reattach(WatchedJob& job) {
    const FedJob& fed = *job.fed;
    const Indices waiting = recover_saved_outputs(fed.job, protocol_, fed.report);
    std::set<Index> unclaimed(waiting.begin(), waiting.end());
    const auto is_own = [&](const SlurmArray& files) { return files.is_of_round(fed.job.round); };
    for (const SlurmArray& files : earlier_arrays_) {
      if (!is_own(files)) continue;
      job.next_number = std::max(job.next_number, files.number() + 1);
      if (files.is_withdrawn()) {
        (void)files.withdraw(protocol_, [&](Index position, const Outcome& outcome) {
          if (unclaimed.erase(position) > 0) fed.report(position, outcome);
        });
        continue;
      }
      WatchedArray& array = watch(job, files);
      for (Index i = 0; i < std::ssize(files.tasks()); ++i) {
        CommandTask task = files.tasks()[i];
        std::erase_if(task.positions, [&](Index position) { return unclaimed.erase(position) == 0; });
        if (!task.positions.empty()) array.open.emplace(i, WatchedTask{task});
      }
      if (!array.open.empty()) tell("Reattached to the Slurm job " + files.name() + ".");
    }
    std::erase_if(earlier_arrays_, is_own);
    job.unsent = protocol_.tasks_within(fed.job, Indices(unclaimed.begin(), unclaimed.end()));
  }

  WatchedArray& watch(WatchedJob& job, SlurmArray files) {
    ++job.open_arrays;
    return arrays_.emplace_back(WatchedArray{job, std::move(files)});
  }

  /// A command that failed waits for Slurm's word, which may be that it was cancelled, or will run again.
  void collect_values() {
    awaits_word_ = false;
    for (WatchedArray& array : arrays_) {
      for (const Index index : array.files.tasks_with(".status")) {
        if (!array.open.contains(index)) continue;
        const auto result = array.files.result(index, protocol_);
        if (result && result->fault.empty()) close_task(array, index, *result);
        if (result && !result->fault.empty() && !array.open.at(index).last_state.is_held())
          awaits_word_ = true;
      }
    }
    drop_closed();
  }

  void drop_closed() {
    for (const WatchedArray& array : arrays_) {
      if (!array.open.empty()) continue;
      if (array.needs_cancelling && !array.files.cancel()) tell_not_cancelled(array);
      --array.job.open_arrays;
      array.job.closed.push_back(array.files);
    }
    arrays_.remove_if([](const WatchedArray& array) { return array.open.empty(); });
    jobs_.remove_if([](const WatchedJob& job) {
      if (job.open_arrays > 0 || !job.unsent.empty()) return false;
      for (const SlurmArray& files : job.closed) files.remove();
      return true;
    });
  }

  void contact_controller(bool with_query) {
    was_refused_ = true;
    has_new_job_ = false;
    try {
      if (with_query && !arrays_.empty()) follow_queue();
      was_refused_ = !std::ranges::all_of(jobs_, [this](WatchedJob& job) { return submit_unsent(job); });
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
    for (auto& [cluster, names] : names_by_cluster) {
      while (!names.empty()) {
        const auto first = names.end() - static_cast<Index>(std::min(names.size(), kMostNamesOfQuery));
        queue.merge(SlurmController(cluster).queue({first, names.end()}, stop_));
        names.erase(first, names.end());
      }
    }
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
    drop_closed();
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

  static void send_again(WatchedArray& array) {
    for (const auto& entry : array.open) array.job.unsent.push_back(entry.second.task);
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
    CommandTask again = protocol_.settle(array.open.at(index).task, result, false, array.job.fed->report);
    if (!again.positions.empty()) array.job.unsent.push_back(std::move(again));
    array.open.erase(index);
  }

  /// Slurm's limit on running tasks is for each array. So `workers` holds only with one array at a time, as
  /// in a round, or with no more tasks in all.
  [[nodiscard]] Index room_for(const WatchedJob& job) const {
    const Index wanted = std::ssize(job.unsent);
    if (settings_.workers == 0 || arrays_.empty()) return wanted;
    Index room = feed_.is_stream() ? settings_.workers : 0;
    for (const WatchedArray& array : arrays_) room -= std::ssize(array.open);
    return std::clamp<Index>(room, 0, wanted);
  }

  /// Returns false if the queue is full.
  bool submit_unsent(WatchedJob& job) {
    while (room_for(job) > 0 && !stop_.stop_requested()) {
      if (!limits_) {
        limits_ = SlurmController::of_sbatch().limits(stop_);
        array_limit_ = limits_->array_tasks;
      }
      const Index size = std::min(array_limit_, room_for(job));
      try {
        submit_array(job, size);
        array_limit_ = std::min(2 * array_limit_, limits_->array_tasks);
      } catch (const SlurmQueueFull&) {
        // Limits on a user's jobs are kept by accounting, which we do not ask, and other jobs come and go.
        // Halving and doubling follow the room that is left.
        array_limit_ = std::max<Index>(1, size / 2);
        if (size == 1 && arrays_.size() == 1) throw;  // No task of ours will make room.
        return false;
      } catch (const RunError&) {
        // Refused for good, so there is nothing to reattach to.
        if (!arrays_.empty() && !arrays_.back().files.is_submitted()) arrays_.back().files.remove();
        throw;
      }
    }
    return true;
  }

  /// The array is watched before sbatch is called, since a call that fails may have taken effect.
  void submit_array(WatchedJob& job, Index size) {
    const std::vector<CommandTask> tasks(job.unsent.begin(), job.unsent.begin() + size);
    WatchedArray& array = watch(job, SlurmArray::create(job.fed->job, protocol_, job.next_number++, tasks));
    job.unsent.erase(job.unsent.begin(), job.unsent.begin() + size);
    since_submission_.lap();
    for (Index i = 0; i < size; ++i)
      array.open.emplace(i, WatchedTask{.task = array.files.tasks()[i], .since_seen = Stopwatch()});
    const std::string id = array.files.submit(settings_);
    tell(fmt::format("Submitted Slurm job {} with {}{}", id, size, size == 1 ? " task." : " tasks."));
  }

  bool cancel_all() {
    bool cancelled = true;
    for (const WatchedArray& array : arrays_) {
      if (array.files.withdraw(protocol_, array.job.fed->report)) continue;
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
    if (first_->job.notice && told_.insert(sentence).second) first_->job.notice(sentence);
  }

  JobFeed& feed_;
  const CommandProtocol& protocol_;
  const EvaluatorSettings& settings_;
  std::stop_token stop_;
  double longest_outage_;
  /// For the folder and the notices, which all jobs share.
  std::shared_ptr<const FedJob> first_;
  /// Those of an earlier process that no job has claimed yet.
  std::vector<SlurmArray> earlier_arrays_;
  std::list<WatchedJob> jobs_;
  std::list<WatchedArray> arrays_;
  Stopwatch age_;
  std::optional<Stopwatch> since_contact_;
  Stopwatch since_submission_;
  bool has_new_job_ = false;
  bool awaits_word_ = false;
  bool was_refused_ = false;
  /// Nothing until the cluster has been asked.
  std::optional<SlurmLimits> limits_;
  /// The size of the next array, at most.
  Index array_limit_ = 0;
  std::optional<Stopwatch> outage_;
  std::set<std::string> told_;
};

}  // namespace

void SlurmEvaluator::evaluate(const EvaluationJob& job, const OutcomeCallback& report, std::stop_token stop) {
  if (!job.folder.empty()) {
    JobFeed feed(job, report);
    return serve(feed, stop);
  }
  // Nobody can reattach to these jobs, so an error cancels them.
  const EvaluationJob placed = with_own_folder(job);
  try {
    evaluate(placed, report, stop);
  } catch (...) {
    discard_slurm_arrays(placed.folder);
    throw;
  }
}

void SlurmEvaluator::serve(JobFeed& feed, const std::stop_token& stop) {
  SlurmWatch(feed, protocol_, stop, longest_outage_).run();
}

double SlurmEvaluator::refill_pause(double typical_seconds) const {
  return slurm_pause(kRefillPauseShare * typical_seconds, protocol_.settings());
}

}  // namespace sober
