#include <doctest/doctest.h>

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "support/commands.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

/// Rounds of two points on one worker. The Nth evaluation prints line N of `answers`, or else the last line.
struct ScriptedRun : CommandFolder {
  explicit ScriptedRun(const std::vector<std::string>& answers, std::vector<std::string> common = {})
      : CommandFolder(R"sh(n=$(($(wc -l < calls) + 1))
                           [ -e "gate$n" ] && echo >> hanging && exec sleep 600
                           echo >> calls; head -n "$n" answers | tail -n 1)sh",
                      2),
        settings(std::move(common)) {
    std::string lines;
    for (const std::string& answer : answers) lines += answer + "\n";
    write("answers", lines);
    write("calls", "");
    settings.insert(settings.begin(), {"iterations=10", "evaluator.workers=1"});
  }

  [[nodiscard]] std::vector<std::string> with(const std::string& stop) const {
    std::vector<std::string> all = settings;
    all.push_back("stop=" + stop);
    return all;
  }

  nlohmann::json result_under(const std::string& stop) const {
    const ProgramResult done = run(with(stop));
    REQUIRE_MESSAGE(done.status == 0, done.errors);
    nlohmann::json result = trace_in(*this, kTrace)["result"];
    check_mentions(done.errors, {result.value("message", "")});
    CHECK(result["evaluations"] == line_count("calls"));
    return result;
  }

  std::vector<std::string> settings;
};

/// Its outputs are a and b.
ScriptedRun scripted_outputs(const std::string& aims, const std::vector<std::pair<double, double>>& answers) {
  std::vector<std::string> lines;
  lines.reserve(answers.size());
  for (const auto& [a, b] : answers) lines.push_back(nlohmann::json{{"a", a}, {"b", b}}.dump());
  return ScriptedRun(lines, {"problem={name: custom, command: [sh, f.sh], " + aims +
                             ", variables: [{name: x, type: continuous, low: 0, high: 1}]}"});
}

TEST_CASE("stop: a target ends the run with its round, and holds until it is changed") {
  const ScriptedRun folder({"9", "8", "5", "7", "6", "6", "6", "2"});
  for (int start = 0; start < 2; ++start) {
    const nlohmann::json result = folder.result_under("{target: 5}");
    CHECK(result["status"] == "converged");
    CHECK(result["evaluations"] == 4);
    check_mentions(result["message"], {"stop.target"});
  }
  CHECK(folder.result_under("{target: 5.5}")["evaluations"] == 4);
  CHECK(folder.result_under("{target: 3}")["evaluations"] == 8);
  const nlohmann::json result = folder.result_under("{}");
  CHECK(result["status"] == "complete");
  CHECK(result["evaluations"] == 22);
  CHECK_FALSE(result.contains("message"));
}

TEST_CASE("stop: a target is met from below when maximising") {
  CHECK(ScriptedRun({"1", "2", "3", "4", "5"}, {"problem.goal=maximize"})
            .result_under("{target: 5}")["evaluations"] == 6);
}

TEST_CASE("stop: patience starts again at an improvement, and a kill does not reset it") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    CAPTURE(schedule);
    const ScriptedRun folder({"5", "5", "5", "6", "6", "4", "4"}, {schedule});
    folder.write("gate10", "");
    {
      const Program killed(folder, CommandFolder::arguments(folder.with("{patience: 3}")));
      wait_until([&] { return folder.line_count("hanging") == 1; });
    }
    std::filesystem::remove(folder.path() / "gate10");
    const nlohmann::json result = folder.result_under("{patience: 3}");
    CHECK(result["status"] == "converged");
    // Under `async` one more point may be waiting for the worker.
    CHECK((result["evaluations"] == 12 ||
           (result["evaluations"] == 13 && schedule == std::string("schedule=async"))));
    CHECK(folder.result_under("{patience: 3}") == result);
  }
}

TEST_CASE("stop: evaluations cuts the last batch short, and the initial points too") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    const ScriptedRun folder({"1"}, {schedule});
    for (const int most : {1, 6, 9}) {
      const nlohmann::json result = folder.result_under("{evaluations: " + std::to_string(most) + "}");
      CHECK(result["status"] == "complete");
      CHECK(result["evaluations"] == most);
      check_mentions(result["message"], {"stop.evaluations"});
    }
  }
  CHECK(ScriptedRun({"1"}, {"replicates=2"}).result_under("{evaluations: 5}")["evaluations"] == 4);
}

TEST_CASE("stop: hours counts the time of earlier starts") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    const ScriptedRun folder({"1"}, {schedule});
    folder.result_under("{evaluations: 2}");
    nlohmann::json trace = trace_in(folder, CommandFolder::kTrace);
    nlohmann::json& seconds = trace["iterations"][0]["seconds"];
    seconds["evaluation"] = 7200;
    if (seconds.contains("finished")) seconds["finished"][1] = 7200;
    folder.write(CommandFolder::kTrace, trace.dump());
    const nlohmann::json result = folder.result_under("{hours: 1.99}");
    CHECK(result["status"] == "complete");
    CHECK(result["evaluations"] == 2);
    check_mentions(result["message"], {"stop.hours"});
    CHECK(folder.result_under("{hours: 3}")["evaluations"] == 22);
  }
}

TEST_CASE("stop: only a feasible result meets a target, and patience waits for the first") {
  const std::string aims = "goal: minimize, objective: a, outputs: [b], outcome_constraints: ['b <= 0']";
  const std::vector<std::pair<double, double>> answers = {{0, 1}, {0, 1}, {0, 1}, {0, 1},
                                                          {0, 1}, {0, 1}, {1, 0}};
  CHECK(scripted_outputs(aims, answers).result_under("{target: 1}")["evaluations"] == 8);
  CHECK(scripted_outputs(aims, answers).result_under("{patience: 1}")["evaluations"] == 10);
}

TEST_CASE("stop: under goal: target, the target is a distance") {
  const auto folder = scripted_outputs("objectives: [{name: a, goal: target, target: [7, 8]}]",
                                       {{0, 0}, {9, 0}, {6.4, 0}, {0, 0}, {8.5, 0}});
  CHECK(folder.result_under("{target: 0.5}")["evaluations"] == 6);
  check_mentions(folder.run(folder.with("{target: -1}")).errors, {"stop.target", "distance"});
}

TEST_CASE("stop: where a front is sought, patience goes by the hypervolume, and there is no target") {
  // No result after round 0 is the best in either objective.
  const auto folder = scripted_outputs("objectives: [{name: a, goal: minimize}, {name: b, goal: minimize}]",
                                       {{0, 9}, {9, 0}, {5, 5}, {5, 5}, {4, 4}});
  const nlohmann::json result = folder.result_under("{patience: 1}");
  CHECK(result["evaluations"] == 8);
  check_mentions(result["message"], {"hypervolume"});
  check_mentions(folder.run(folder.with("{target: 1}")).errors, {"stop.target", "one objective"});
}

TEST_CASE("stop: rules that make no sense are refused by name") {
  const ScriptedRun folder({"1"});
  for (const std::string rule : {"patience: 0", "evaluations: 0", "hours: 0", "target: soon", "minutes: 3"}) {
    const ProgramResult refused = folder.run(folder.with("{" + rule + "}"));
    CHECK(refused.status == 2);
    check_mentions(refused.errors, {rule.substr(0, rule.find(':'))});
  }
  check_mentions(folder.run({"problem.goal=evidence", "stop.patience=2"}).errors,
                 {"stop.patience", "evidence"});
}

}  // namespace
}  // namespace sober::test
