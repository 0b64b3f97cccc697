#pragma once

#include <functional>
#include <memory>
#include <stop_token>
#include <vector>

#include "sober/evaluation/job_feed.hpp"

namespace sober {

using WorkerTask = std::function<void(const std::stop_token&)>;
using TasksOfJob = std::function<std::vector<WorkerTask>(const std::shared_ptr<const FedJob>&)>;

/// Serves a feed on up to `workers` threads, which take the tasks in order. `tasks_of` is called on this
/// thread, and its tasks may refer to the job. The first exception stops them all, and is rethrown.
void serve_on_workers(JobFeed& feed, Index workers, const std::stop_token& stop, const TasksOfJob& tasks_of);

}  // namespace sober
