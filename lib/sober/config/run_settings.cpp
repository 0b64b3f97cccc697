#include "sober/config/run_settings.hpp"

#include <algorithm>
#include <limits>
#include <string_view>

#include "sober/config/config_section.hpp"
#include "sober/config/experiment_config.hpp"

namespace sober {
namespace {

constexpr double kMostRunHours = 1e6;

std::optional<Index> optional_stop_count(ConfigSection& section, std::string_view key, Index lowest) {
  if (!section.has(key)) {
    section.allow(key);
    return std::nullopt;
  }
  Index count = 0;
  section.integer(key, count, lowest, std::numeric_limits<Index>::max());
  return count;
}

void check_stop_target(ConfigSection& section, double target, const Aims& aims) {
  if (aims.objective_count() > 1)
    section.refuse("target", "it needs a problem with one objective. Use patience for several");
  if (aims.objectives()[0].kind == Aim::Kind::target && target < 0)
    section.refuse("target",
                   "under `goal: target` it is a distance from that target, and cannot be negative");
}

StopSettings read_stop_settings(ConfigSection& section, const ExperimentConfig& config) {
  constexpr double kLargest = std::numeric_limits<double>::max();
  const StopSettings stop{section.optional_real("target", -kLargest, kLargest),
                          optional_stop_count(section, "patience", 1),
                          optional_stop_count(section, "evaluations", config.replicates),
                          section.optional_real("hours", 0, kMostRunHours)};
  if (stop.hours == 0.0) section.refuse("hours", "it must be above 0. Leave it out for no limit");
  for (const char* key : {"target", "patience"}) {
    if (section.has(key) && config.problem.goal == Goal::evidence)
      section.refuse(key, "the evidence has no best value to judge. Use evaluations or hours");
  }
  if (stop.target && config.problem.aims) check_stop_target(section, *stop.target, *config.problem.aims);
  return stop;
}

/// More workers than a batch has points would spend the budget before any result could inform it.
void default_async_workers(ConfigSection& top, ExperimentConfig& config) {
  EvaluatorSettings& settings = config.evaluator;
  ConfigSection& section = top.section("evaluator");
  if (section.has("workers") || settings.backend != Backend::local) return;
  settings.workers =
      std::min(config.problem.objective ? kMostLocalWorkers : settings.workers, config.batch_size);
  section.integer("workers", settings.workers, 1, kMostLocalWorkers);
}

}  // namespace

void read_run_settings(ConfigSection& top, ExperimentConfig& config) {
  // Neither is in the resolved config unless it was given, so that older traces compare with newer ones.
  std::size_t schedule = 0;
  top.has("schedule") ? top.one_of("schedule", schedule, {"rounds", "async"}) : top.allow("schedule");
  config.schedule = static_cast<Schedule>(schedule);
  if (config.schedule == Schedule::async) default_async_workers(top, config);
  if (!top.has("stop")) return top.allow("stop");
  config.stop = read_stop_settings(top.section("stop"), config);
}

}  // namespace sober
