#include <doctest/doctest.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <map>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "support/commands.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

/// Its value is x. The very first point waits for as long as the file `gate` exists.
const std::string kStraggler = R"sh(
  while [ -e gate ] && [ "$SOBER_ROUND.$SOBER_ID" = 0.0 ]; do sleep 0.05; done
  echo "$1" | tee -a calls)sh";

std::vector<std::string> async_with(std::vector<std::string> settings) {
  settings.insert(settings.begin(),
                  {"schedule=async", "iterations=5", "algorithms=[{name: sober, label: random}]"});
  return settings;
}

nlohmann::json async_trace(const CommandFolder& folder, const std::vector<std::string>& settings = {}) {
  const ProgramResult done = folder.run(async_with(settings));
  REQUIRE_MESSAGE(done.status == 0, done.errors);
  CHECK_FALSE(std::filesystem::exists(folder.path() / CommandFolder::kJournal));
  return trace_in(folder, CommandFolder::kTrace);
}

std::vector<nlohmann::json> over_refills(const nlohmann::json& trace, const char* key) {
  std::vector<nlohmann::json> all;
  for (const auto& refill : trace["iterations"])
    all.insert(all.end(), refill[key].begin(), refill[key].end());
  return all;
}

void check_values_are_own_points(const nlohmann::json& trace, std::size_t count) {
  const std::vector<nlohmann::json> points = over_refills(trace, "points");
  const std::vector<nlohmann::json> values = over_refills(trace, "values");
  REQUIRE(points.size() == count);
  CHECK(std::set(points.begin(), points.end()).size() == count);
  for (std::size_t j = 0; j < count; ++j) CHECK(values[j] == points[j][0]);
}

long journalled_results(const CommandFolder& folder) {
  std::istringstream lines(folder.read(CommandFolder::kJournal));
  long count = 0;
  for (std::string line; std::getline(lines, line);)
    count += line.find("\"position\"") != std::string::npos ? 1 : 0;
  return count;
}

/// All of the budget but the first point is evaluated and journalled, and then the run gets a signal.
struct OvertakenRun : CommandFolder {
  explicit OvertakenRun(int signal) : CommandFolder(kStraggler, 4) {
    write("gate", "");
    Program program(*this, arguments(async_with({})));
    wait_until([&] { return journalled_results(*this) == 23; });
    program.send(signal);
    status = program.wait().status;
    write("f.sh", "echo \"$1\" | tee -a resumed");
  }

  int status = 0;
};

TEST_CASE("async: a straggler holds up nothing, and neither a kill nor Ctrl-C loses what overtook it") {
  for (const int signal : {SIGKILL, SIGINT}) {
    const OvertakenRun folder(signal);
    CHECK(folder.status == (signal == SIGINT ? 130 : -SIGKILL));
    const nlohmann::json trace = async_trace(folder);
    CHECK(folder.line_count("resumed") == 1);
    CHECK(trace["result"]["status"] == "complete");
    check_values_are_own_points(trace, 24);
    const double last = trace["iterations"][0]["seconds"]["finished"][0];
    CHECK(last > trace["iterations"].back()["seconds"]["finished"].back());

    check_values_are_own_points(async_trace(folder, {"iterations=6"}), 28);
    async_trace(folder, {"iterations=2"});
    CHECK(folder.line_count("resumed") == 5);
    check_mentions(folder.run(async_with({"schedule=rounds"})).errors, {"different experiment", "schedule"});
  }
}

TEST_CASE("async: a torn last line costs one evaluation, and a damaged batch is refused") {
  const OvertakenRun folder(SIGKILL);
  const std::string whole = folder.read(CommandFolder::kJournal);
  std::string damaged = whole;
  damaged[damaged.find("{\"round\":1,\"batch\"")] = '?';
  folder.write(CommandFolder::kJournal, damaged);
  check_mentions(folder.run(async_with({})).errors, {"seed-0.journal is damaged"});
  CHECK(folder.read(CommandFolder::kJournal) == damaged);

  folder.write(CommandFolder::kJournal, whole.substr(0, whole.size() - 5));
  check_values_are_own_points(async_trace(folder), 24);
  CHECK(folder.line_count("resumed") == 2);
}

TEST_CASE("async: no more commands run at once than there are workers") {
  const CommandFolder folder("mkdir a || mkdir b || exit 9; sleep 0.02; rmdir b || rmdir a; echo \"$1\"", 8);
  check_values_are_own_points(async_trace(folder, {"evaluator.workers=2", "iterations=2"}), 24);
}

TEST_CASE("async: in batch mode the workers share a batch's points, the initial ones too") {
  const CommandFolder folder("echo id,value; tail -n +2 | tee rows$$; wc -l < rows$$ >> sizes", 6);
  check_values_are_own_points(async_trace(folder, {"problem.command=[sh, f.sh]", "problem.command_mode=batch",
                                                   "evaluator.workers=2"}),
                              36);
  std::string sizes;
  for (int command = 0; command < 12; ++command) sizes += "3\n";
  CHECK(folder.read("sizes") == sizes);
}

TEST_CASE("async: replicates stay together, and shared values hold over whole batches") {
  const CommandFolder replicated(kStraggler, 7);
  const std::vector<nlohmann::json> points =
      over_refills(async_trace(replicated, {"replicates=3"}), "points");
  std::map<nlohmann::json, int> uses;
  for (const auto& point : points) ++uses[point];
  CHECK(points.size() == 36);
  CHECK(std::ranges::all_of(uses, [](const auto& entry) { return entry.second == 3; }));

  const nlohmann::json trace = async_trace(CommandFolder(kStraggler, 6),
                                           {"iterations=3",
                                            "problem.variables=[{name: x, type: continuous, low: 0, high: 1},"
                                            " {name: t, type: continuous, low: 0, high: 1, shared: 1}]"});
  for (const auto& refill : trace["iterations"]) {
    REQUIRE(refill["points"].size() == 6);
    for (const auto& point : refill["points"]) CHECK(point[1] == refill["points"][0][1]);
  }
}

TEST_CASE("async: a small space is exhausted, with each point tried once") {
  const nlohmann::json trace = async_trace(CommandFolder(kStraggler, 4),
                                           {"problem.variables=[{name: x, type: integer, low: 1, high: 9}]"});
  CHECK(trace["result"]["status"] == "exhausted");
  check_values_are_own_points(trace, 9);
}

TEST_CASE("async: a broken command does not use up the budget") {
  const CommandFolder folder("echo >> calls; echo no licence >&2; exit 3", 4);
  const ProgramResult broken = folder.run(async_with({}));
  CHECK(broken.status == 1);
  check_mentions(broken.errors, {"all 4 initial evaluations failed", "no licence"});
  CHECK(folder.line_count("calls") == 4);
  folder.write("f.sh", kStraggler);
  check_values_are_own_points(async_trace(folder), 24);
}

TEST_CASE("async: a full disk stops the run, and what was written is used") {
  const CommandFolder folder(kStraggler, 100);
  const ProgramResult full = folder.run(async_with({"iterations=0"}), {.largest_file = 8000});
  CHECK(full.status == 1);
  check_mentions(full.errors, {"cannot write", "seed-0.journal"});
  const long saved = journalled_results(folder);
  REQUIRE(saved > 1);
  folder.write("calls", "");
  check_values_are_own_points(async_trace(folder, {"iterations=0"}), 100);
  CHECK(folder.line_count("calls") <= 100 - saved + 1);
}

nlohmann::json async_builtin(const ScratchFolder& folder, const std::string& config,
                             const std::vector<std::string>& settings) {
  std::vector<std::string> words = {checkout_file("configs/" + config), "--out", "out"};
  for (const char* setting : {"schedule=async", "seeds=[0]", "algorithms=[sober]", "initial_points=20",
                              "batch_size=10", "evaluator.workers=5"})
    words.insert(words.end(), {"--set", setting});
  for (const std::string& setting : settings) words.insert(words.end(), {"--set", setting});
  const ProgramResult done = run_program(folder, words);
  REQUIRE_MESSAGE(done.status == 0, done.errors);
  return trace_in(folder, "out/sober/seed-0.json");
}

TEST_CASE("async: built-in objectives, with noise, a front or the evidence, run and resume") {
  for (const std::string config : {"hartmann.yaml", "fronts/osy.yaml", "ecm_2rc.yaml"}) {
    CAPTURE(config);
    const ScratchFolder folder;
    const bool is_evidence = config.starts_with("ecm");
    const std::string noise = is_evidence ? "seeds=[0]" : "problem.noise_sd=0.1";
    const nlohmann::json first = async_builtin(folder, config, {noise, "iterations=1"});
    const nlohmann::json trace = async_builtin(folder, config, {noise, "iterations=2"});
    CHECK(trace["result"]["evaluations"] == 40);
    CHECK(trace["iterations"].size() >= 5);
    CHECK(trace["iterations"][1] == first["iterations"][1]);
    const nlohmann::json& last = trace["iterations"].back();
    CHECK(last.contains(is_evidence ? "discrepancies" : "true_values"));
    CHECK(last.contains("hypervolume") == config.starts_with("fronts"));
    if (is_evidence) CHECK(trace["result"]["log_evidence"] == last.at("log_evidence"));
  }
}

}  // namespace
}  // namespace sober::test
