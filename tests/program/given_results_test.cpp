#include <doctest/doctest.h>

#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "support/commands.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

/// Its value is x. The evaluations of round 1 from the second on hang while the file `gate` exists.
struct HeadStart : CommandFolder {
  explicit HeadStart(const std::string& results)
      : CommandFolder(R"sh([ -e gate ] && [ "$SOBER_ROUND" = 1 ] && [ "$SOBER_ID" != 0 ] && exec sleep 600
                           echo "$1" | tee -a calls)sh",
                      4) {
    write("old.csv", results);
  }

  static std::vector<std::string> from(const std::string& file, const std::vector<std::string>& settings) {
    std::vector<std::string> words = arguments(settings);
    words.insert(words.end(), {"--results", file});
    return words;
  }

  nlohmann::json trace_after(const std::vector<std::string>& settings,
                             const std::string& file = "old.csv") const {
    const ProgramResult done = run_program(*this, from(file, settings));
    REQUIRE_MESSAGE(done.status == 0, done.errors);
    return trace_in(*this, kTrace);
  }
};

TEST_CASE("given: results count toward the initial points and the best, unless they are outside or pending") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    const HeadStart folder("x,value\n0.5,-1\n3,-9\n0.25,\n0.75,failed\n");
    const nlohmann::json trace = folder.trace_after({schedule, "iterations=1"});
    CHECK(trace["given"] ==
          nlohmann::json::parse(
              R"({"points": [[0.5], [3], [0.75]], "values": [-1, -9, null], "outside": [1]})"));
    CHECK(trace["iterations"][0]["points"].size() == 1);
    CHECK(trace["iterations"][0]["best_value"] == -1);
    CHECK(trace["result"]["best_point"]["x"] == 0.5);
    CHECK(trace["result"]["evaluations"] == 5);
    CHECK(folder.line_count("calls") == 5);
    CHECK(run_program(folder, {"table", "results"}).status == 0);
  }
}

TEST_CASE("given: they inform the model, even from outside today's range") {
  const HeadStart folder("x,value\n-3,9\n-2,8\n-1,7\n-0.5,6.5\n1.5,4.5\n2,4\n3,3\n");
  const nlohmann::json trace =
      folder.trace_after({"algorithms=[{name: sober, label: random}]", "iterations=1", "batch_size=1"});
  CHECK(trace["iterations"][0]["points"].empty());
  CHECK(trace["iterations"][0]["best_value"].is_null());
  CHECK(trace["iterations"][1]["diagnostics"]["fallback_points"] == 0);
  CHECK(trace["iterations"][1]["points"][0][0] > 0.8);
}

TEST_CASE("given: a kill in round 1, after an empty round 0, loses nothing; other results are refused") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    const HeadStart folder("x,value\n0.1,1\n0.2,2\n0.3,3\n0.4,4\n");
    const std::vector<std::string> settings = {schedule, "iterations=1"};
    folder.write("gate", "");
    {
      const Program killed(folder, HeadStart::from("old.csv", settings));
      wait_until(
          [&] { return folder.read(CommandFolder::kJournal).find("\"position\"") != std::string::npos; });
    }
    std::filesystem::remove(folder.path() / "gate");
    folder.write("same.csv", "value;x\n1;0,1\n2;0,2\n3;0,3\n4;0,4\n");
    CHECK(folder.trace_after(settings, "same.csv")["result"]["evaluations"] == 4);
    CHECK(folder.line_count("calls") == 4);

    folder.write("other.csv", "x,value\n0.1,1\n0.2,2\n0.3,3\n0.4,5\n");
    for (const auto& words : {HeadStart::from("other.csv", settings), CommandFolder::arguments(settings)}) {
      const ProgramResult refused = run_program(folder, words);
      CHECK(refused.status == 2);
      check_mentions(refused.errors, {"different experiment", "--results"});
    }
  }
}

TEST_CASE("given: a run goes on from its own trace in a wider range, and repeats no point") {
  const HeadStart folder("x,value\n0.5,7\n");
  const nlohmann::json first = folder.trace_after({});
  std::filesystem::rename(folder.path() / CommandFolder::kTrace, folder.path() / "first.json");
  const nlohmann::json second =
      folder.trace_after({"problem.variables.0.high=2", "initial_points=9"}, "first.json");
  CHECK(second["given"]["values"].size() == 4);
  CHECK(second["given"]["values"][3] == first["iterations"][0]["values"][2]);
  CHECK(folder.line_count("calls") == 3 + 5);

  const HeadStart unchanged("");
  const nlohmann::json plain = unchanged.trace_after({});
  std::filesystem::rename(unchanged.path() / CommandFolder::kTrace, unchanged.path() / "first.json");
  std::set<double> values =
      unchanged.trace_after({"initial_points=8"}, "first.json")["iterations"][0]["values"];
  values.merge(plain["iterations"][0]["values"].get<std::set<double>>());
  CHECK(values.size() == 8);
}

TEST_CASE("given: a category that the config has dropped is kept through a resume, and never tried") {
  const HeadStart folder("x,c,value\n0.5,gone,-5\n0.6,gone,-5\n0.7,gone,-5\n0.5,a,2\n");
  const std::string variables =
      "problem.variables=[{name: x, type: continuous, low: 0, high: 1}, {name: c, type: categorical, values: "
      "[a, b]}]";
  folder.trace_after({variables});
  const nlohmann::json trace = folder.trace_after({variables, "iterations=3"});
  CHECK(trace["given"]["points"][0][1] == "gone");
  CHECK(trace["iterations"].dump().find("gone") == std::string::npos);
  CHECK(trace["result"]["best_value"] >= 0);
}

TEST_CASE("given: a target that they meet ends the run before any evaluation, but not from outside") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    const HeadStart folder("x,value\n0.5,-1\n3,-9\n");
    CHECK(folder.trace_after({schedule, "stop.target=-1"})["result"]["status"] == "converged");
    CHECK(folder.line_count("calls") == 0);
    CHECK(folder.trace_after({schedule, "stop.target=-2"})["result"]["status"] == "complete");
    CHECK(folder.line_count("calls") == 2);
  }
}

TEST_CASE("given: a broken command still stops the run, which goes on once it is mended") {
  for (const char* schedule : {"schedule=rounds", "schedule=async"}) {
    const HeadStart folder("x,value\n0.1,1\n0.2,2\n0.3,3\n0.4,4\n");
    folder.write("f.sh", "echo >> calls; exit 3");
    CHECK(run_program(folder, HeadStart::from("old.csv", {schedule, "iterations=9"})).status == 1);
    CHECK(folder.line_count("calls") <= 8);
    folder.write("f.sh", "echo 1");
    CHECK(folder.trace_after({schedule, "iterations=9"})["result"]["failed_evaluations"] == 0);
  }
}

TEST_CASE("given: with several outputs, those that are legal and feasible are on the front") {
  const HeadStart folder("x,a,b,c\n0.1,0,5,0\n0.2,5,0,0\n0.3,-1,-1,9\n7,-2,-2,0\n0.4,-3,,0\n");
  folder.write("f.sh", R"(echo '{"a": 2, "b": 2, "c": 0}')");
  std::vector<std::string> settings = {
      "problem={name: custom, command: [sh, f.sh], variables: [{name: x, type: continuous, low: 0, high: 1}],"
      " objectives: [{name: a, goal: minimize, worst: 10}, {name: b, goal: minimize, worst: 10}],"
      " outputs: [c], outcome_constraints: ['c <= 1']}"};
  nlohmann::json trace = folder.trace_after(settings);
  CHECK(trace["given"]["outputs"]["b"] == nlohmann::json{5, 0, -1, -2, nullptr});
  CHECK(trace["result"]["front"].size() == 2);
  CHECK(trace["result"]["hypervolume"] == 75);
  check_mentions(run_program(folder, HeadStart::from("old.csv", settings)).output, {"0.2"});
  settings.emplace_back("iterations=1");
  CHECK(folder.trace_after(settings)["result"]["hypervolume"] == 84);
}

TEST_CASE("given: in a pool they are not picked again, and one from outside it is never the best") {
  const HeadStart folder("a,y\n1,1\n2,2\n9,9\n");
  folder.write("pool.csv", "a,y\n1,1\n2,2\n3,3\n4,4\n");
  const nlohmann::json trace = folder.trace_after(
      {"problem={name: pool, file: pool.csv, features: [a], objective: y, goal: maximize}", "iterations=5"});
  CHECK(trace["result"]["status"] == "exhausted");
  CHECK(trace["result"]["evaluations"] == 2);
  CHECK(trace["result"]["best_value"] == 4);
}

TEST_CASE("given: the evidence is estimated from them") {
  std::string results = "x,value\n";
  for (int i = 0; i <= 20; ++i) results += std::to_string(i / 20.0) + "," + std::to_string(-i / 20.0) + "\n";
  const nlohmann::json trace =
      HeadStart(results).trace_after({"problem.goal=evidence", "algorithms=[{name: sober, label: random}]"});
  CHECK(trace["result"]["evaluations"] == 0);
  // ln(1 − 1/e)
  CHECK(trace["result"]["log_evidence"].get<double>() == doctest::Approx(-0.4587).epsilon(0.02));
}

}  // namespace
}  // namespace sober::test
