#include <doctest/doctest.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "support/mentions.hpp"
#include "support/program.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

const std::string kRunTrace = "results/c/a/seed-0.json";

struct RunsFolder : ScratchFolder {
  explicit RunsFolder(const std::string& algorithm = "random") {
    write("c.yaml", "problem: {name: ackley, noise_sd: 0.01}\nalgorithms: [{label: a, name: " + algorithm +
                        "}]\nbatch_size: 10\ninitial_points: 25\niterations: 3\n");
  }

  ProgramResult attempt(std::vector<std::string> arguments = {}, const ProgramOptions& options = {}) const {
    arguments.insert(arguments.begin(), {"c.yaml", "--threads", "1"});
    return run_program(*this, arguments, options);
  }

  /// The trace of a run that must succeed.
  nlohmann::json run(const std::vector<std::string>& arguments = {}) const {
    const ProgramResult result = attempt(arguments);
    REQUIRE_MESSAGE(result.status == 0, result.errors);
    return without_timings(trace_in(*this, kRunTrace));
  }

  void check_refused(const std::vector<std::string>& arguments,
                     std::initializer_list<std::string> parts) const {
    const std::string before = read(kRunTrace);
    const ProgramResult result = attempt(arguments);
    CHECK(result.status == 2);
    check_mentions(result.errors, parts);
    CHECK(read(kRunTrace) == before);
  }
};

const std::vector<std::string> kEndlessRun = {"c.yaml", "--threads", "1", "--set", "iterations=100000"};
const std::vector<std::string> kAlgorithmsToResume = {"random", "sober-lfi, candidates: 1000, landmarks: 50",
                                                      "sober"};

TEST_CASE_FIXTURE(RunsFolder,
                  "runs: each algorithm and seed has a trace, and a seed's algorithms start alike") {
  run({"--set", "algorithms.1=random", "--set", "seeds=[0,7]"});
  auto trace = trace_in(*this, "results/c/a/seed-7.json");
  CHECK(trace["format_version"] == 1);
  CHECK(trace["problem"] == "ackley");
  CHECK(trace["algorithm"] == "random");
  CHECK(trace["seed"] == 7);
  CHECK(trace["goal"] == "minimize");
  CHECK(trace["config"]["batch_size"] == 10);
  CHECK(trace["build"].contains("version"));
  CHECK(trace["variables"].size() == 23);
  REQUIRE(trace["iterations"].size() == 4);
  double best = 1e9;
  for (auto& round : trace["iterations"]) {
    CHECK(round["points"].size() == (round["index"] == 0 ? 25U : 10U));
    for (const auto& value : round["values"]) best = std::min(best, value.get<double>());
    CHECK(round["best_value"] == best);
    CHECK(round["seconds"]["overhead"].is_number());
  }
  CHECK(trace["result"]["status"] == "complete");
  CHECK(trace["result"]["evaluations"] == 55);
  CHECK(trace["result"]["best_value"] == best);
  CHECK(trace["result"]["best_point"].size() == 23);
  const auto& start = trace["iterations"][0]["points"];
  CHECK(start == trace_in(*this, "results/c/random/seed-7.json")["iterations"][0]["points"]);
  CHECK(start != trace_in(*this, kRunTrace)["iterations"][0]["points"]);
}

TEST_CASE("runs: the same seed gives the same trace, with 1 thread or 2") {
  for (const std::string& algorithm : kAlgorithmsToResume) {
    CAPTURE(algorithm);
    CHECK(RunsFolder(algorithm).run() == RunsFolder(algorithm).run({"--threads", "2"}));
  }
}

TEST_CASE("runs: killed and run again, it equals an unbroken run") {
  for (const std::string& algorithm : kAlgorithmsToResume) {
    CAPTURE(algorithm);
    const RunsFolder folder(algorithm);
    Program program(folder, kEndlessRun);
    program.wait_for_message("round 2/");
    program.send(SIGKILL);
    CHECK(program.wait().status == -SIGKILL);
    auto saved = trace_in(folder, kRunTrace);
    CHECK(saved["result"]["status"] == "running");
    const std::vector<std::string> further = {"--set",
                                              "iterations=" + std::to_string(saved["iterations"].size() + 1)};
    CHECK(folder.run(further) == RunsFolder(algorithm).run(further));
    // Equal timings show that the saved rounds were kept, and not done again.
    CHECK(trace_in(folder, kRunTrace)["iterations"][2] == saved["iterations"][2]);
  }
}

TEST_CASE("runs: Ctrl-C and SIGTERM save, and end with status 130") {
  for (const int signal : {SIGINT, SIGTERM}) {
    const RunsFolder folder(signal == SIGINT ? kAlgorithmsToResume.back() : "random");
    Program program(folder, kEndlessRun);
    program.wait_for_message("round 1/");
    program.send(signal);
    const ProgramResult result = program.wait();
    CHECK(result.status == 130);
    check_mentions(result.errors, {"Interrupted", "resume"});
    auto saved = trace_in(folder, kRunTrace);
    CHECK(saved["result"]["status"] == "interrupted");
    const std::size_t rounds = saved["iterations"].size();
    CHECK(rounds >= 2);
    CHECK(folder.run({"--set", "iterations=" + std::to_string(rounds)})["result"]["evaluations"] ==
          25 + 10 * rounds);
  }
}

TEST_CASE_FIXTURE(RunsFolder,
                  "runs: raising iterations extends a run; repeating or lowering it changes nothing") {
  run({"--set", "iterations=0"});
  CHECK(run() == RunsFolder().run());
  const std::string finished = read(kRunTrace);
  run();
  run({"--set", "iterations=1"});
  CHECK(read(kRunTrace) == finished);
}

TEST_CASE_FIXTURE(RunsFolder, "runs: a different experiment is refused before any work, until --fresh") {
  run();
  const std::string first = read(kRunTrace);
  check_refused({"--set", "batch_size=4", "--set", "seeds=[1,0]"},
                {"batch_size was 10, and is now 4", "--fresh"});
  CHECK(read("results/c/a/seed-1.json").empty());
  CHECK(run({"--set", "batch_size=4", "--fresh"})["result"]["evaluations"] == 37);
  CHECK(read(kRunTrace + ".old") == first);
}

TEST_CASE_FIXTURE(RunsFolder, "runs: a data file may move, but not change") {
  write("one.wcnf", "1 1 2 0\n2 -3 6 0\n4 4 5 0\n");
  write("two.wcnf", read("one.wcnf"));
  run({"--set", "problem={name: maxsat, file: one.wcnf}", "--set", "iterations=1"});
  run({"--set", "problem={name: maxsat, file: two.wcnf}"});
  write("two.wcnf", "1 1 2 0\n3 -3 6 0\n4 4 5 0\n");
  check_refused({"--set", "problem={name: maxsat, file: two.wcnf}"}, {"the content of problem.file"});
}

TEST_CASE("a trace of format 1 opens whole, and can be extended") {
  const ScratchFolder folder;
  const std::string config = checkout_file("tests/data/traces/format_1.yaml");
  std::filesystem::create_directories(folder.path() / "out/sober");
  std::filesystem::copy_file(checkout_file("tests/data/traces/format_1.json"),
                             folder.path() / "out/sober/seed-0.json");
  const nlohmann::json before = trace_in(folder, "out/sober/seed-0.json")["iterations"];
  CHECK(run_program(folder, {"table", "out"}).status == 0);
  const ProgramResult result = run_program(folder, {config, "--out", "out", "--set", "iterations=3"});
  REQUIRE_MESSAGE(result.status == 0, result.errors);
  nlohmann::json after = trace_in(folder, "out/sober/seed-0.json")["iterations"];
  REQUIRE(after.size() == 4);
  after.erase(3);
  CHECK(after == before);

  // It began under another default, which it keeps however often it is resumed, unless the config says
  // otherwise.
  check_mentions(result.errors, {"keeps `warp: log`", "keeps `quadrature: recombination`"});
  // Nor does it take up what later options do by default.
  check_mentions(result.errors, {"keeps `priors: rough`", "keeps `focus: false`"});
  CHECK(run_program(folder, {config, "--out", "out", "--set", "iterations=4"}).status == 0);
  CHECK(trace_in(folder, "out/sober/seed-0.json")["config"]["algorithms"][0]["warp"] == "log");
  CHECK(run_program(folder, {config, "--out", "out", "--set", "algorithms.0.warp=auto"}).status == 2);
  // Under one version, an option that is taken out of the config makes another experiment.
  CHECK(run_program(folder, {config, "--out", "new", "--set", "algorithms.0.warp=log"}).status == 0);
  CHECK(run_program(folder, {config, "--out", "new"}).status == 2);
}

TEST_CASE("user case 3: the last few points come with a notice, and then the space is exhausted") {
  const RunsFolder folder(kAlgorithmsToResume.back());
  folder.write("five.wcnf", "1 1 2 0\n2 -3 0\n4 4 5 0\n");
  const std::string problem = "problem={name: maxsat, file: five.wcnf}";
  check_mentions(folder.attempt({"--set", problem}).errors, {"Only 7 untried points are left"});
  auto trace = folder.run({"--set", problem, "--set", "iterations=9"});
  CHECK(trace["result"]["status"] == "exhausted");
  REQUIRE(trace["iterations"].size() == 2);
  CHECK(trace["iterations"][1]["points"].size() == 7);
  std::set<nlohmann::json> distinct;
  for (auto& round : trace["iterations"]) distinct.insert(round["points"].begin(), round["points"].end());
  CHECK(distinct.size() == 32);
  CHECK(folder.run(
            {"--set", problem, "--set", "allow_replicates=true", "--fresh"})["result"]["evaluations"] == 55);
}

TEST_CASE_FIXTURE(RunsFolder, "user case 21: a damaged or newer trace is left as it is") {
  run();
  write(kRunTrace, read(kRunTrace).substr(0, 3000));
  check_refused({}, {kRunTrace, "damaged", "--fresh"});
  write(kRunTrace, "");
  check_refused({}, {kRunTrace, "damaged"});
  write(kRunTrace, R"({"format_version": 2})");
  check_refused({}, {kRunTrace, "newer"});
}

TEST_CASE_FIXTURE(RunsFolder, "user case 21: a full disk ends the run with the saved rounds whole") {
  run();
  const ProgramResult result =
      attempt({"--set", "iterations=9"}, {.largest_file = read(kRunTrace).size() + 2500});
  CHECK(result.status == 1);
  check_mentions(result.errors, {"cannot write " + kRunTrace, "unchanged"});
  CHECK(trace_in(*this, kRunTrace)["iterations"].size() == 5);
  CHECK(std::distance(std::filesystem::directory_iterator(path() / "results/c/a"), {}) == 1);
  CHECK(run({"--set", "iterations=9"}) == RunsFolder().run({"--set", "iterations=9"}));
}

TEST_CASE_FIXTURE(RunsFolder, "user case 21: two processes cannot share a run, but can share a folder") {
  Program first(*this, kEndlessRun);
  first.wait_for_message("round 1/");
  first.send(SIGSTOP);
  for (const std::string flag : {"--quiet", "--fresh"}) {
    const ProgramResult second = attempt({flag});
    CHECK(second.status == 2);
    check_mentions(second.errors, {kRunTrace, "another sober-run"});
  }
  CHECK(trace_in(*this, kRunTrace)["config"]["iterations"] == 100000);
  CHECK(attempt({"--set", "seeds=[1]"}).status == 0);
}

}  // namespace
}  // namespace sober::test
