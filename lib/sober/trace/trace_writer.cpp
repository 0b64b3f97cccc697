#include "sober/trace/trace_writer.hpp"

#include <utility>

#include "sober/core/files/durable_file.hpp"
#include "sober/core/selection.hpp"
#include "sober/trace/trace_evidence.hpp"
#include "sober/trace/trace_given.hpp"
#include "sober/trace/trace_json.hpp"
#include "sober/trace/trace_method.hpp"
#include "sober/trace/trace_outputs.hpp"

namespace sober {
namespace {

Json trace_head_json(const RunDescription& run, const Space& space) {
  Json head;
  head["format_version"] = kTraceFormatVersion;
  head["problem"] = run.problem;
  head["algorithm"] = run.algorithm;
  head["label"] = run.label;
  head["seed"] = run.seed;
  head["goal"] = goal_name(run.goal);
  if (run.optimum) head["optimum"] = number_to_json(*run.optimum);
  head["config"] = config_to_json(run.config);
  head["inputs"] = run.inputs;
  head["build"] = run.build;
  head["variables"] = space.column_names();
  write_aims(run, head);
  write_facts(run.facts, head);
  write_given(run, space, head);
  return head;
}

Json best_value_json(const RunResult& result) {
  return result.best_value ? number_to_json(*result.best_value) : Json();
}

/// `result` already counts this round.
Json trace_round_json(const Iteration& iteration, const RunResult& result, const Space& space,
                      const Aims* aims) {
  const Batch& batch = iteration.batch;
  Json json;
  json["index"] = result.last_round;
  json["points"] = Json::array();
  for (Index j = 0; j < batch.points.cols(); ++j)
    json["points"].push_back(point_to_json(space, batch.points.col(j)));
  if (!iteration.saved_points.empty()) json["points"] = Json::parse(iteration.saved_points);
  json["values"] = numbers_to_json(iteration.values);
  if (iteration.true_values.size() > 0) json["true_values"] = numbers_to_json(iteration.true_values);
  if (aims != nullptr) write_round_outputs(iteration, *aims, json);
  for (const auto& [position, reason] : iteration.failures) {
    json["failures"].push_back(Json{{"position", position}, {"reason", reason}});
  }
  json["best_value"] = best_value_json(result);
  if (result.front) json["hypervolume"] = number_to_json(result.hypervolume);
  write_round_evidence(iteration, json);
  json["seconds"]["overhead"] = iteration.overhead_seconds;
  json["seconds"]["evaluation"] = iteration.evaluation_seconds;
  if (iteration.finished_seconds.size() > 0) {
    json["seconds"]["started"] = iteration.started_seconds;
    json["seconds"]["finished"] = numbers_to_json(iteration.finished_seconds);
  }
  for (const auto& [phase, seconds] : batch.phase_seconds) json["phase_seconds"][phase] = seconds;
  if (batch.weights.size() > 0) json["weights"] = numbers_to_json(batch.weights);
  for (const auto& [name, figure] : batch.diagnostics) json["diagnostics"][name] = number_to_json(figure);
  write_target(batch, space, json);
  if (!batch.notices.empty()) json["notices"] = batch.notices;
  for (const auto& [name, numbers] : batch.state) json["state"][name] = numbers_to_json(from_list(numbers));
  return json;
}

Json trace_result_json(const RunResult& result, const Space& space) {
  Json json;
  json["status"] = status_name(result.status);
  if (!result.message.empty()) json["message"] = result.message;
  json["evaluations"] = result.evaluations;
  json["failed_evaluations"] = result.failures;
  json["best_value"] = best_value_json(result);
  json["best_point"] = result.best_value ? named_point_to_json(space, result.best_point) : Json();
  if (result.estimate) write_result_evidence(*result.estimate, space, json);
  json["overhead_seconds"] = result.overhead_seconds;
  json["evaluation_seconds"] = result.evaluation_seconds;
  write_recommended(result, space, json);
  write_fronts(result, space, json);
  return json;
}

}  // namespace

Json round_to_json(const Iteration& round, Index index, const Space& space, const Aims* aims) {
  RunResult totals;
  totals.last_round = index;
  return trace_round_json(round, totals, space, aims);
}

TraceWriter::TraceWriter(std::filesystem::path file, const RunDescription& run, const Space& space)
    : file_(std::move(file)), space_(space), goal_(run.goal), result_(RunResult::of(run)), text_("{\n") {
  const Json head = trace_head_json(run, space);
  for (auto field = head.begin(); field != head.end(); ++field) {
    text_ += "  \"" + field.key() + "\": " + json_text(*field) + ",\n";
  }
  text_ += "  \"iterations\": [";
}

void TraceWriter::add(const Iteration& iteration) {
  result_.add(iteration, goal_);
  if (result_.front) result_.hypervolume = result_.front->hypervolume();
  text_ += result_.last_round == 0 ? "\n    " : ",\n    ";
  text_ += json_text(
      trace_round_json(iteration, result_, space_, result_.front ? &result_.front->aims() : nullptr));
}

void TraceWriter::save(RunStatus status, const std::string& message) {
  result_.status = status;
  result_.message = message;
  replace_file(file_,
               {text_, "\n  ],\n  \"result\": ", json_text(trace_result_json(result_, space_)), "\n}\n"});
}

}  // namespace sober
