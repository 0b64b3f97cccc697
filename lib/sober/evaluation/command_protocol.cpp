#include "sober/evaluation/command_protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "sober/core/error.hpp"
#include "sober/evaluation/command_output.hpp"
#include "sober/evaluation/program_files.hpp"
#include "sober/evaluation/work_folder.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

/// In one pass, so that a value which itself holds `{name}` stays as it is. Other braces are left alone.
std::string with_values_filled_in(std::string_view argument, const Json& point) {
  std::string filled;
  while (!argument.empty()) {
    std::size_t used = 0;
    for (auto item = point.begin(); argument[0] == '{' && used == 0 && item != point.end(); ++item) {
      if (!argument.starts_with("{" + item.key() + "}")) continue;
      filled += item->is_string() ? item->get<std::string>() : json_text(*item);
      used = item.key().size() + 2;
    }
    if (used == 0) filled += argument[used++];
    argument.remove_prefix(used);
  }
  return filled;
}

/// A category that is a number stays one here, in its own spelling wherever JSON allows that.
std::string point_input_text(const Space& space, const VectorView& point, const Json& named) {
  const std::vector<ShownValue> values = space.shown(point);
  std::string text;
  auto value = values.begin();
  for (auto item = named.begin(); item != named.end(); ++item, ++value) {
    std::string spelt = json_text(*item);
    if (value->number && item->is_string())
      spelt = Json::accept(value->label) ? std::string(value->label) : format_number(*value->number);
    text += (text.empty() ? "{" : ",") + json_text(item.key()) + ":" + spelt;
  }
  return text + "}\n";
}

std::string batch_input_table(const Space& space, const Matrix& points, const Indices& positions) {
  std::ostringstream table;
  CsvWriter writer(table, CsvAudience::program);
  writer.text("id").texts(space.column_names()).end_row();
  for (const Index position : positions) {
    writer.number(static_cast<double>(position));
    write_point(writer, space, points.col(position));
    writer.end_row();
  }
  return table.str();
}

}  // namespace

CommandProtocol::CommandProtocol(const Problem& problem, ObjectiveCommand command, EvaluatorSettings settings)
    : problem_(problem), command_(std::move(command)), settings_(std::move(settings)) {}

std::size_t CommandProtocol::kept_output_bytes() const {
  return command_.mode == CommandMode::point ? kKeptPointBytes : kKeptBatchBytes;
}

std::vector<CommandTask> CommandProtocol::tasks_for(const Indices& positions) const {
  std::vector<CommandTask> tasks;
  if (command_.mode == CommandMode::point) {
    for (const Index position : positions) tasks.push_back({{position}});
  } else if (!positions.empty()) {
    tasks.push_back({positions});
  }
  return tasks;
}

std::vector<CommandTask> CommandProtocol::tasks_within(const EvaluationJob& job,
                                                       const Indices& positions) const {
  if (job.task_points == 0 || command_.mode == CommandMode::point) return tasks_for(positions);
  std::vector<CommandTask> tasks;
  for (const Index position : positions) {
    if (tasks.empty() || position / job.task_points != tasks.back().positions[0] / job.task_points)
      tasks.emplace_back();
    tasks.back().positions.push_back(position);
  }
  return tasks;
}

void CommandProtocol::prepare(const EvaluationJob& job, CommandTask& task) const {
  if (!command_.workdir) return;
  const Index position = task.positions.at(0);
  const std::string subject = command_.mode == CommandMode::point
                                  ? fmt::format("round-{}-point-{}", job.round, position)
                              : job.task_points > 0 ? fmt::format("round-{}-batch-{}", job.round, position)
                                                    : fmt::format("round-{}-batch", job.round);
  const Json point = named_point_to_json(problem_.space, job.points.col(position));
  task.folder = make_work_folder(work_root_of(job.folder), subject, task.attempt, *command_.workdir,
                                 [&](std::string_view text) { return with_values_filled_in(text, point); });
}

ProcessRequest CommandProtocol::request(const EvaluationJob& job, const CommandTask& task) const {
  Launch launch{command_.arguments, command_.folder};
  launch.environment = {"SOBER_SEED=" + std::to_string(job.seed), "SOBER_ROUND=" + std::to_string(job.round),
                        "SOBER_ATTEMPT=" + std::to_string(task.attempt)};
  if (command_.workdir) {
    if (task.folder.empty()) throw std::logic_error("a task has not been given its work folder");
    launch.folder = task.folder;
    launch.environment.push_back("SOBER_CONFIG_DIR=" + (command_.folder / "").parent_path().string());
  }
  std::string input;
  if (command_.mode == CommandMode::point) {
    const Json point = named_point_to_json(problem_.space, job.points.col(task.positions.at(0)));
    for (std::string& argument : launch.arguments) argument = with_values_filled_in(argument, point);
    launch.environment.push_back("SOBER_ID=" + std::to_string(task.positions[0]));
    input = point_input_text(problem_.space, job.points.col(task.positions[0]), point);
  } else {
    input = batch_input_table(problem_.space, job.points, task.positions);
  }
  if (command_.workdir) find_programs_beside_config(command_, launch.arguments);
  return {std::move(launch), std::move(input), kept_output_bytes(), settings_.timeout_seconds};
}

std::vector<Outcome> CommandProtocol::outcomes(const CommandTask& task, const ProcessResult& result) const {
  const auto all_failed = [&](const std::string& reason) {
    return std::vector<Outcome>(task.positions.size(), Outcome::failed(reason));
  };
  if (!result.fault.empty()) return all_failed("the command " + result.fault);
  if (command_.mode == CommandMode::point) return {last_line_outcome(result.output, problem_)};
  try {
    const auto found = batch_table_outcomes(result.output, problem_);
    std::vector<Outcome> matched;
    for (const Index position : task.positions) {
      const auto entry = found.find(static_cast<double>(position));
      matched.push_back(entry != found.end() ? entry->second
                                             : Outcome::failed("the command's output is missing id " +
                                                               std::to_string(position)));
    }
    return matched;
  } catch (const InputError& error) {
    return all_failed(error.what());
  }
}

CommandTask CommandProtocol::settle(const CommandTask& task, const ProcessResult& result, bool interrupted,
                                    const OutcomeCallback& report) const {
  CommandTask again{{}, task.attempt + 1};
  std::vector<Outcome> found = outcomes(task, result);
  for (Outcome& outcome : found) outcome = vetted_outcome(std::move(outcome), problem_.goal);
  const bool failed = std::any_of(found.begin(), found.end(),
                                  [](const Outcome& outcome) { return !outcome.failure.empty(); });
  const bool kept = !task.folder.empty() && keeps_folder(failed, interrupted);
  for (std::size_t i = 0; i < found.size(); ++i) {
    Outcome& outcome = found[i];
    if (!outcome.failure.empty()) {
      if (interrupted) continue;
      if (task.attempt < settings_.retries) {
        again.positions.push_back(task.positions[i]);
        continue;
      }
      if (task.attempt > 0) outcome.failure += " (attempt " + std::to_string(task.attempt + 1) + ")";
      if (kept) outcome.failure += ". Its folder is " + task.folder.string();
      outcome.failure += error_output_note(result.errors);
    }
    report(task.positions[i], std::move(outcome));
  }
  // Last, as removing may take long, and a kill in the meantime must not lose the values.
  if (kept) {
    keep_work_folder(task.folder);
  } else if (!remove_work_folder(task.folder)) {
    ++*leftovers_;
  }
  return again;
}

void CommandProtocol::report_leftovers(const EvaluationJob& job) const {
  const Index count = leftovers_->exchange(0);
  if (count == 0 || !job.notice) return;
  job.notice(fmt::format("{} of the work folders in {} could not be removed.", count,
                         work_root_of(job.folder).string()));
}

bool CommandProtocol::keeps_folder(bool failed, bool interrupted) const {
  // A task that an earlier process submitted may have a folder although the config now has no `workdir`.
  const KeptFolders keep = command_.workdir.value_or(WorkdirSettings()).keep;
  if (failed) return !interrupted && keep != KeptFolders::none;
  return keep == KeptFolders::all;
}

}  // namespace sober
