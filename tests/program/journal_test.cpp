#include <doctest/doctest.h>

#include <csignal>
#include <filesystem>
#include <sstream>
#include <string>
#include <vector>

#include "support/commands.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

/// More output than a pipe holds comes first, so that sober-run is known to be watching the command by then.
const std::string kHang = "hang() { head -c 200000 /dev/zero; echo $$ >> hanging; exec sleep 600; }\n";

/// While the file `gate` exists, round 1 hangs from its point 40 on. Point 7 always fails.
const std::string kGatedScript = kHang + R"sh(
  if [ -e gate ] && [ "$SOBER_ROUND" = 1 ] && [ "$SOBER_ID" -ge 40 ]; then hang; fi
  echo >> calls
  [ "$SOBER_ID" = 7 ] && printf 'bad \377 byte' >&2 && exit 1
  echo "$1")sh";

const std::vector<std::string> kGatedSettings = {"algorithms=[{name: sober, label: random}]",
                                                 "initial_points=6", "iterations=1"};

/// A run that was ended by `signal` after 40 evaluations of round 1.
struct StoppedFolder : CommandFolder {
  explicit StoppedFolder(int signal, int points = 44) : CommandFolder(kGatedScript, points) {
    write("gate", "");
    Program program(*this, arguments(kGatedSettings));
    wait_until([&] { return line_count(kJournal) == 41 && line_count("hanging") == 4; });
    program.send(signal);
    status = program.wait().status;
    std::istringstream hanging(read("hanging"));
    for (std::string id; hanging >> id;) wait_until([&] { return process_has_ended(id); });
    std::filesystem::remove(path() / "gate");
    write("calls", "");
  }

  int status = 0;
};

TEST_CASE("user case 20: killed after 40 of 100 evaluations, only the other 60 are run") {
  std::vector<std::string> longer = kGatedSettings;
  longer.back() = "iterations=2";
  const CommandFolder unbroken(kGatedScript, 100);
  REQUIRE(unbroken.run(longer).status == 0);

  const StoppedFolder folder(SIGKILL, 100);
  REQUIRE(folder.run(longer).status == 0);
  CHECK(folder.line_count("calls") == 60 + 100);
  CHECK(without_timings(trace_in(folder, CommandFolder::kTrace)) ==
        without_timings(trace_in(unbroken, CommandFolder::kTrace)));
  CHECK_FALSE(std::filesystem::exists(folder.path() / CommandFolder::kJournal));
}

/// Rewrites the trace and the journal as a version would have that lacked two options, and had another
/// default.
void backdate(const CommandFolder& folder) {
  const auto age = [](nlohmann::json& config) {
    REQUIRE(config.erase("allow_replicates") == 1);
    REQUIRE(config["algorithms"][0].erase("basins") == 1);
    config["algorithms"][0]["candidates"] = 700;
  };
  nlohmann::json trace = trace_in(folder, CommandFolder::kTrace);
  age(trace["config"]);
  trace["build"]["version"] = "0.1.0";
  folder.write(CommandFolder::kTrace, trace.dump());
  const std::string journal = folder.read(CommandFolder::kJournal);
  nlohmann::json head = nlohmann::json::parse(journal.substr(0, journal.find('\n')));
  age(head["config"]);
  folder.write(CommandFolder::kJournal, head.dump() + journal.substr(journal.find('\n')));
}

TEST_CASE("upgrade: a round that an earlier version began keeps its finished evaluations") {
  const StoppedFolder folder(SIGKILL);
  backdate(folder);
  REQUIRE(folder.run(kGatedSettings).status == 0);
  CHECK(folder.line_count("calls") == 4);
}

TEST_CASE("upgrade: so does round 0, whose trace holds no result yet") {
  const CommandFolder folder(kHang + "[ $SOBER_ID = 2 ] && hang; echo 1", 3);
  const std::vector<std::string> settings = {kGatedSettings[0]};
  {
    Program program(folder, CommandFolder::arguments(settings));
    wait_until(
        [&] { return folder.line_count(CommandFolder::kJournal) == 3 && folder.line_count("hanging") == 1; });
  }
  backdate(folder);
  folder.write("f.sh", "echo 2");
  REQUIRE(folder.run(settings).status == 0);
  CHECK(folder.round()["values"] == nlohmann::json{1, 1, 2});
  CHECK(trace_in(folder, CommandFolder::kTrace)["config"]["algorithms"][0]["candidates"] == 700);
}

TEST_CASE("journal: Ctrl-C ends the commands, and they do not count as failed") {
  const StoppedFolder folder(SIGINT);
  CHECK(folder.status == 130);
  CHECK(trace_in(folder, CommandFolder::kTrace)["result"]["status"] == "interrupted");
  REQUIRE(folder.run(kGatedSettings).status == 0);
  CHECK(folder.line_count("calls") == 4);
  CHECK(folder.round(1)["failures"].size() == 1);
}

TEST_CASE("journal: a torn last line costs one evaluation, and a damaged first line is refused") {
  const StoppedFolder folder(SIGKILL);
  const std::string whole = folder.read(CommandFolder::kJournal);
  folder.write(CommandFolder::kJournal, whole.substr(9));
  const ProgramResult refused = folder.run(kGatedSettings);
  CHECK(refused.status == 2);
  check_mentions(refused.errors, {"seed-0.journal is damaged"});
  CHECK(folder.read(CommandFolder::kJournal) == whole.substr(9));

  folder.write(CommandFolder::kJournal, whole.substr(0, whole.size() - 5));
  REQUIRE(folder.run(kGatedSettings).status == 0);
  CHECK(folder.line_count("calls") == 5);
}

TEST_CASE("journal: neither --fresh nor another experiment uses an old first round") {
  const CommandFolder folder(kHang + "[ $SOBER_ID = 2 ] && hang; echo 1", 3);
  std::vector<std::string> again = CommandFolder::arguments();
  {
    Program program(folder, again);
    wait_until(
        [&] { return folder.line_count(CommandFolder::kJournal) == 3 && folder.line_count("hanging") == 1; });
  }
  folder.write("f.sh", "echo 2");
  SUBCASE("--fresh") {
    again.emplace_back("--fresh");
  }
  SUBCASE("another command") {
    again = CommandFolder::arguments({"problem.command=[sh, f.sh]"});
  }
  const ProgramResult result = run_program(folder, again);
  REQUIRE(result.status == 0);
  check_mentions(result.errors, {"seed-0.journal is not used", "seed-0.journal.old"});
  CHECK(folder.round()["values"] == nlohmann::json{2, 2, 2});
  CHECK(folder.line_count(std::string(CommandFolder::kJournal) + ".old") == 3);
}

TEST_CASE("journal: a full disk stops the run, and what was written is used") {
  const CommandFolder folder("echo >> calls; echo \"$1\"", 100);
  const ProgramResult full = folder.run({}, {.largest_file = 6000});
  CHECK(full.status == 1);
  check_mentions(full.errors, {"cannot write", "seed-0.journal"});
  const long saved = folder.line_count(CommandFolder::kJournal) - 1;
  REQUIRE(saved > 0);
  // The last line may lack nothing but its line end.
  const long torn_but_whole = folder.read(CommandFolder::kJournal).ends_with('}') ? 1 : 0;
  folder.write("calls", "");
  REQUIRE(folder.run().status == 0);
  CHECK(folder.line_count("calls") == 100 - saved - torn_but_whole);
}

TEST_CASE("journal: a finished batch is not lost while it is being split up") {
  const int points = 5000;
  const CommandFolder folder("echo >> calls; echo id,value; tail -n +2", points);
  const std::vector<std::string> settings = {"problem.command=[sh, f.sh]", "problem.command_mode=batch"};
  SUBCASE("by a kill") {
    const Program killed(folder, CommandFolder::arguments(settings));
    wait_until([&] {
      return folder.line_count(CommandFolder::kJournal) > 1 ||
             folder.read(CommandFolder::kTrace).size() > 50'000;
    });
  }
  SUBCASE("by a full disk") {
    CHECK(folder.run(settings, {.largest_file = 250'000}).status == 1);
    CHECK(folder.line_count(CommandFolder::kJournal) > 1);
  }
  REQUIRE(folder.run(settings).status == 0);
  CHECK(folder.line_count("calls") == 1);
  const nlohmann::json round = folder.round();
  for (const int j : {0, points - 1}) CHECK(round["values"][j] == round["points"][j][0]);
  CHECK_FALSE(std::filesystem::exists(folder.path() / "results/c/random/seed-0.jobs"));
}

TEST_CASE("shards: different ones work side by side in one folder, and the same one is refused") {
  const CommandFolder folder(kHang + "[ $SOBER_SEED = 5 ] && hang; echo 1", 1);
  const auto shard = [](const std::string& which) {
    std::vector<std::string> words = CommandFolder::arguments({"seeds=[5,6,7,8]"});
    words.insert(words.end(), {"--shard", which});
    return words;
  };
  const Program first(folder, shard("0/2"));
  wait_until([&] { return folder.line_count("hanging") == 1; });
  CHECK(run_program(folder, shard("1/2")).status == 0);
  CHECK(trace_in(folder, "results/c/random/seed-8.json")["result"]["status"] == "complete");
  CHECK(folder.read("results/c/random/seed-7.json").empty());
  check_mentions(run_program(folder, shard("0/2")).errors, {"is locked"});
  for (const std::string bad : {"2/2", "0/5", "1", "a/b", "0/0"})
    CHECK(run_program(folder, shard(bad)).status == 2);
}

}  // namespace
}  // namespace sober::test
