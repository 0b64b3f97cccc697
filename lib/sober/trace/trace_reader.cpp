#include "sober/trace/trace_reader.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "sober/core/error.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/core/selection.hpp"
#include "sober/trace/experiment_identity.hpp"
#include "sober/trace/trace_evidence.hpp"
#include "sober/trace/trace_given.hpp"
#include "sober/trace/trace_json.hpp"
#include "sober/trace/trace_method.hpp"
#include "sober/trace/trace_outputs.hpp"

namespace sober {
namespace {

constexpr int kDeepestTrace = 64;
// Above the most variables that any problem may have.
constexpr int kMostKeysOfObject = 120'000;

void require_of_trace(bool holds, const std::string& fault) {
  if (!holds) throw std::invalid_argument(fault);
}

template <class Enum, class Names>
Enum trace_enumerator(const Json& json, const Names& names) {
  const auto found = std::find(names.begin(), names.end(), json.get<std::string>());
  require_of_trace(found != names.end(), json_text(json) + " is not a known name");
  return static_cast<Enum>(found - names.begin());
}

Batch trace_batch(const Json& json) {
  using Fields = std::map<std::string, Json>;
  Batch batch;
  batch.points.resize(0, std::ssize(json.at("points").get_ref<const Json::array_t&>()));
  batch.weights = numbers_from_json(json.value("weights", Json::array()));
  batch.phase_seconds = json.value("phase_seconds", batch.phase_seconds);
  batch.notices = json.value("notices", batch.notices);
  for (const auto& [name, figure] : json.value("diagnostics", Fields())) {
    batch.diagnostics[name] = number_from_json(figure);
  }
  for (const auto& [name, numbers] : json.value("state", Fields())) {
    batch.state[name] = to_list(numbers_from_json(numbers));
  }
  return batch;
}

Iteration trace_iteration(const Json& json, Goal goal, const Aims* aims) {
  Iteration iteration;
  iteration.batch = trace_batch(json);
  iteration.values = numbers_from_json(json.at("values"));
  require_of_trace(iteration.values.size() == iteration.batch.points.cols(),
                   "a round does not have one value for each point");
  for (const double value : iteration.values) {
    require_of_trace(!std::isinf(value) || (goal == Goal::evidence && value < 0), "a value is infinite");
  }
  iteration.true_values = numbers_from_json(json.value("true_values", Json::array()));
  for (const Json& failure : json.value("failures", Json::array())) {
    const Json& position = failure.at("position");
    require_of_trace(
        position.is_number_unsigned() && position.get<std::uint64_t>() < json.at("values").size(),
        "a failure is not that of a point");
    iteration.failures[position.get<Index>()] = failure.at("reason").get<std::string>();
  }
  if (aims != nullptr) read_round_outputs(json, *aims, iteration);
  read_round_evidence(json, iteration);
  iteration.overhead_seconds = json.at("seconds").at("overhead").get<double>();
  iteration.evaluation_seconds = json.at("seconds").at("evaluation").get<double>();
  iteration.started_seconds = json.at("seconds").value("started", 0.0);
  iteration.finished_seconds = numbers_from_json(json.at("seconds").value("finished", Json::array()));
  return iteration;
}

void read_trace_rounds(const Json& json, Trace& trace) {
  trace.result = RunResult::of(trace.run);
  for (const Json& round : json.at("iterations").get_ref<const Json::array_t&>()) {
    const std::size_t index = trace.iterations.size();
    require_of_trace(round.at("index") == index, "round " + std::to_string(index) + " is missing");
    trace.iterations.push_back(trace_iteration(round, trace.run.goal, trace.run.aims.get()));
    trace.result.add(trace.iterations.back(), trace.run.goal);
  }
  const Json& result = json.at("result");
  require_of_trace(result.at("evaluations") == trace.result.evaluations,
                   "its rounds do not add up to its number of evaluations");
  trace.result.status = status_from_json(result.at("status"));
  trace.result.message = result.value("message", "");
  if (trace.run.aims) trace.result.hypervolume = number_from_json(result.at("hypervolume"));
}

void read_round_points(const Json& json, const Space& space, Iteration& iteration) {
  iteration.batch.points.resize(space.dimension(), iteration.values.size());
  for (Index j = 0; j < iteration.values.size(); ++j) {
    iteration.batch.points.col(j) = point_from_json(space, json.at("points").at(j));
  }
  if (space.pool()) iteration.saved_points = json_text(json.at("points"));
  read_target(json, space, iteration.batch);
}

void read_trace_points(const Json& json, const Space& space, Trace& trace) {
  read_recommended(json.at("result"), space, trace.result);
  RunResult totals = RunResult::of(trace.run);
  for (Iteration& iteration : trace.iterations) {
    read_round_points(json.at("iterations").at(totals.last_round + 1), space, iteration);
    totals.add(iteration, trace.run.goal);
  }
  trace.result.best_point = totals.best_point;
  trace.result.front = std::move(totals.front);
  if (trace.run.aims)
    trace.result.recommended_front =
        read_front(json.at("result"), "recommended_front", *trace.run.aims, &space);
  if (!trace.result.estimate) return;
  read_result_evidence(json.at("result"), space, *trace.result.estimate);
  const auto has_estimate = [](const Iteration& round) { return round.estimate.has_value(); };
  std::find_if(trace.iterations.rbegin(), trace.iterations.rend(), has_estimate)->estimate =
      trace.result.estimate;
}

/// With given results, a run goes on to round 1 before any evaluation has succeeded.
bool has_rounds_to_keep(const Trace& trace) {
  const RunResult& result = trace.result;
  const bool is_broken = result.status == RunStatus::failed && result.failures > 0;
  return result.has_own_success() || (trace.run.given && !trace.iterations.empty() && !is_broken);
}

Trace read_trace_file(const std::filesystem::path& file, const RunDescription* wanted, const Space* space) {
  Trace trace;
  read_trace_json(file, nullptr, [&](const Json& json) {
    trace.run = description_from_json(json);
    read_trace_rounds(json, trace);
    if (wanted == nullptr) return;
    const std::vector<std::string> obstacles = obstacles_to_resuming(trace.run, *wanted);
    if (!has_rounds_to_keep(trace)) {
      // Its journal may hold results, and so needs the defaults that the run began with.
      trace = obstacles.empty() ? Trace{trace.run, {}, {}} : Trace();
      return;
    }
    std::string listed;
    for (const std::string& obstacle : obstacles) listed += "\n  " + obstacle;
    if (!listed.empty()) throw InputError(file.string() + " holds a different experiment:" + listed);
    trace.run.given = wanted->given;  // The same, but with their points.
    read_trace_points(json, *space, trace);
  });
  return trace;
}

}  // namespace

void read_trace_json(const std::filesystem::path& file, const Json::parser_callback_t& keep,
                     const std::function<void(const Json&)>& use) {
  const std::string text = read_text_file(file);
  std::string fault;
  try {
    check_json_limits(text);
    const Json json = Json::parse(text, keep);
    const Json& format = json.at("format_version");
    if (format.is_number_integer() && format > kTraceFormatVersion) {
      throw InputError(file.string() + " was written by a newer sober-run: its format_version is " +
                       json_text(format) + ", and this one reads " + std::to_string(kTraceFormatVersion) +
                       ".");
    }
    require_of_trace(format == kTraceFormatVersion, "its format_version is not valid");
    use(json);
    return;
  } catch (const Json::exception& error) {
    fault = error.what();
    fault.erase(0, fault.find("] ") + 2);  // The library's own code for the error.
  } catch (const std::invalid_argument& error) {
    fault = error.what();
  }
  constexpr std::size_t kLongestFault = 200;
  throw InputError(file.string() + " is damaged, or is not a trace: " + fault.substr(0, kLongestFault));
}

RunDescription description_from_json(const Json& json) {
  using Texts = std::map<std::string, std::string>;
  RunDescription run;
  run.problem = json.at("problem").get<std::string>();
  run.algorithm = json.at("algorithm").get<std::string>();
  run.label = json.value("label", run.algorithm);
  require_of_trace(json.at("seed").is_number_integer(), "its seed is not a whole number");
  run.seed = json.at("seed").get<Index>();
  run.goal = trace_enumerator<Goal>(json.at("goal"), kGoalNames);
  run.config = config_from_json(json.at("config"));
  run.inputs = json.value("inputs", Texts());
  run.build = json.value("build", Texts());
  if (json.contains("optimum")) run.optimum = number_from_json(json.at("optimum"));
  read_aims(json, run);
  run.given = read_given(json, run.aims.get());
  return run;
}

RunStatus status_from_json(const Json& json) {
  return trace_enumerator<RunStatus>(json, kStatusNames);
}

void check_json_limits(const std::string& text) {
  // For each list or object that is open, and for the top level.
  std::vector<int> key_counts = {0};
  bool in_string = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (letter == '"') in_string = !in_string;
    if (in_string) {
      if (letter == '\\') ++i;
    } else if (letter == '[' || letter == '{') {
      if (std::ssize(key_counts) > kDeepestTrace)
        throw std::invalid_argument("it is nested more than " + std::to_string(kDeepestTrace) + " deep");
      key_counts.push_back(0);
    } else if ((letter == ']' || letter == '}') && key_counts.size() > 1) {
      key_counts.pop_back();
    } else if (letter == ':' && ++key_counts.back() > kMostKeysOfObject) {
      throw std::invalid_argument("an object has more than " + std::to_string(kMostKeysOfObject) + " keys");
    }
  }
}

Iteration round_from_json(const Json& json, Goal goal, const Space& space, const Aims* aims) {
  Iteration round = trace_iteration(json, goal, aims);
  read_round_points(json, space, round);
  return round;
}

Trace read_trace(const std::filesystem::path& file) {
  return read_trace_file(file, nullptr, nullptr);
}

Trace read_trace_to_resume(const std::filesystem::path& file, const RunDescription& run, const Space& space) {
  return read_trace_file(file, &run, &space);
}

}  // namespace sober
