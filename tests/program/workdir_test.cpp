#include <doctest/doctest.h>
#include <sys/stat.h>

#include <csignal>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "support/commands.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

namespace fs = std::filesystem;
using Names = std::multiset<std::string>;

constexpr const char* kWorkRoot = "results/c/random/seed-0.work";

/// The work folders, without the random ends of their names.
Names work_folders(const ScratchFolder& folder) {
  Names names;
  std::error_code none;
  for (const auto& entry : fs::directory_iterator(folder.path() / kWorkRoot, none)) {
    const std::string name = entry.path().filename();
    if (name[0] != '.') names.insert(name.substr(0, name.rfind('-')));
  }
  return names;
}

void check_values_are_points(const CommandFolder& folder) {
  const auto round = folder.round();
  for (std::size_t j = 0; j < round["points"].size(); ++j) CHECK(round["values"][j] == round["points"][j][0]);
}

void write_program(const ScratchFolder& folder, const std::string& name, const std::string& script) {
  fs::permissions(folder.write(name, "#!/bin/sh\n" + script + "\n"), fs::perms::owner_all);
}

TEST_CASE("shared_folder: solvers with fixed file names each get an empty folder") {
  // All four have written before any reads.
  const CommandFolder folder("", 4);
  write_program(folder, "sim.sh", R"sh([ -z "$(ls -A)" ] || exit 1
    echo "$1" > input.txt; echo >> "$SOBER_CONFIG_DIR/calls"
    while [ "$(wc -l < "$SOBER_CONFIG_DIR/calls")" -lt 4 ]; do sleep 0.01; done; cat input.txt)sh");
  REQUIRE(folder.run({"problem.command=[./sim.sh, '{x}']", "problem.workdir={}"}).status == 0);
  check_values_are_points(folder);
  CHECK_FALSE(fs::exists(folder.path() / kWorkRoot));
}

TEST_CASE("workdir: values stay text in filled files, and every other byte is kept") {
  const CommandFolder folder("cp deep/in.dat \"$SOBER_CONFIG_DIR/filled$SOBER_ID\"; cat other", 4);
  const std::string rest = std::string("\r\n{other} {{n} \xB5") + '\0';
  folder.write("case/deep/in.dat", "{c}|{n}" + rest);
  folder.write("case/other", "{n}\n7");
  const std::string variables = R"yaml(problem.variables=[{name: c, type: categorical, values:
    ['$(touch x) &\1', '{n}', 'f.sh', '007']}, {name: n, type: integer, low: 3, high: 3}])yaml";
  REQUIRE(folder.run({variables, "problem.workdir={template: case, fill: [./deep/in.dat]}"}).status == 0);
  for (int j = 0; j < 4; ++j) {
    const std::string label = folder.round()["points"][j][0];
    CHECK(folder.read("filled" + std::to_string(j)) ==
          label + "|3" + std::string("\r\n{other} {3 \xB5") + '\0');
    CHECK(folder.round()["values"][j] == 7);
  }
  CHECK(folder.read("case/deep/in.dat") == "{c}|{n}" + rest);
}

TEST_CASE("workdir: each attempt starts clean, and keep says which folders stay") {
  const std::map<std::string, Names> kept = {
      {"none", {}},
      {"failed", {"round-0-point-1.try-1", "round-0-point-2.try-1", "round-0-point-2.try-2"}},
      {"all",
       {"round-0-point-0.try-1", "round-0-point-1.try-1", "round-0-point-1.try-2", "round-0-point-2.try-1",
        "round-0-point-2.try-2"}}};
  for (const auto& [keep, names] : kept) {
    const CommandFolder folder("mkdir scratch && [ $SOBER_ATTEMPT -ge $SOBER_ID ] && echo 1", 3);
    REQUIRE(folder.run({"problem.workdir.keep=" + keep, "evaluator.retries=1"}).status == 0);
    CHECK(folder.round()["values"] == nlohmann::json{1, 1, nullptr});
    CHECK(work_folders(folder) == names);
    const std::string reason = folder.round()["failures"][0]["reason"];
    CHECK((reason.find("seed-0.work/round-0-point-2.try-2") != std::string::npos) == !names.empty());
  }
}

TEST_CASE("workdir: a batch has one folder, which is kept if any of its points fails") {
  const CommandFolder folder("cat header; tail -n 2", 3);
  folder.write("case/header", "id,value\n");
  REQUIRE(folder
              .run({"problem.command=[sh, f.sh]", "problem.command_mode=batch", "evaluator.retries=1",
                    "problem.workdir.template=case"})
              .status == 0);
  check_values_are_points(folder);
  CHECK(work_folders(folder) == Names{"round-0-batch.try-1"});
}

TEST_CASE("workdir: a resume replaces unfinished folders, and nothing else is ever removed") {
  const CommandFolder folder(R"sh(cd "$SOBER_CONFIG_DIR"; echo >> calls
    [ "$SOBER_ID" = 0 ] && exit 1; while [ -e gate ]; do sleep 0.01; done; echo 1)sh",
                             3);
  folder.write("gate", "");
  folder.write(std::string(kWorkRoot) + "/round-0-point-1.try-1-mine/notes", "precious");
  int signal = SIGKILL;
  SUBCASE("killed") {}
  SUBCASE("interrupted") {
    signal = SIGINT;
  }
  Program program(folder, CommandFolder::arguments({"problem.workdir={}"}));
  wait_until([&] {
    return folder.line_count("calls") == 3 && folder.line_count(CommandFolder::kJournal) == 2 &&
           !fs::is_symlink(folder.path() / kWorkRoot / ".round-0-point-0");
  });
  program.send(signal);
  program.wait();
  CHECK(work_folders(folder).size() == (signal == SIGKILL ? 4 : 2));
  fs::remove(folder.path() / "gate");
  REQUIRE(folder.run({"problem.workdir.keep=none"}).status == 0);
  CHECK(work_folders(folder) == Names{"round-0-point-0.try-1", "round-0-point-1.try-1"});
  CHECK(folder.read(std::string(kWorkRoot) + "/round-0-point-1.try-1-mine/notes") == "precious");
}

TEST_CASE("workdir: links never lead a write or a removal back to the template or beyond it") {
  const CommandFolder folder(
      R"sh(echo changed > relative; echo changed > absolute; ln -s "$SOBER_CONFIG_DIR/data" mine
    [ -L mesh ] && [ -L dangling ] && [ "$(cat mesh/nodes state)" = 12changed ] && cat alias)sh",
      2);
  folder.write("data/nodes", "12");
  folder.write("data/input", "{x}");
  folder.write("case/state", "original");
  const fs::path source = folder.path() / "case";
  fs::create_symlink("state", source / "relative");
  fs::create_symlink(source / "state", source / "absolute");
  fs::create_symlink("../data", source / "mesh");
  fs::create_symlink("../data/input", source / "input");
  fs::create_symlink("input", source / "alias");
  fs::create_symlink("nowhere/at/all", source / "dangling");
  fs::create_symlink(".", source / "loop");
  REQUIRE(folder.run({"problem.workdir={template: case, fill: [input], keep: none}"}).status == 0);
  check_values_are_points(folder);
  CHECK(folder.read("case/state") == "original");
  CHECK(folder.read("data/input") == "{x}");
  CHECK(folder.read("data/nodes") == "12");
}

TEST_CASE("workdir: a template that holds the output folder is copied without it, under evaluate too") {
  const CommandFolder folder("find . -name 'seed-*' -o -name '*.work' | wc -l", 3);
  const std::string workdir = "problem.workdir={template: ., keep: all}";
  folder.write("points.csv", "x\n0.5\n");
  for (int time = 0; time < 2; ++time) {
    CHECK(run_program(folder, {"evaluate", "c.yaml", "--points", "points.csv", "--set", workdir}).output ==
          "x,value\n0.5,0\n");
  }
  REQUIRE(run_program(folder, {"c.yaml", "--out", "earlier"}).status == 0);
  REQUIRE(folder.run({workdir, "iterations=1"}).status == 0);
  CHECK(folder.round(1)["values"] == nlohmann::json{0, 0, 0});
}

TEST_CASE("workdir: programs are found beside the config or in the template, and other files are not") {
  const CommandFolder folder("[ ! -e \"$1\" ] && echo 1", 1);
  write_program(folder, "solver", "echo 2");
  write_program(folder, "case/inner", "echo 3");
  write_program(folder, "filled", "echo 0");
  write_program(folder, "case/filled", "echo 4 # {x}");
  folder.write("output.txt", "stale");
  const std::map<std::string, int> values = {
      {"[sh, f.sh, output.txt]", 1}, {"[env, ./solver]", 2}, {"[./inner]", 3}, {"[./filled]", 4}};
  for (const auto& [command, value] : values) {
    fs::remove_all(folder.path() / "results");
    REQUIRE(folder.run({"problem.command=" + command, "problem.workdir={template: case, fill: [filled]}"})
                .status == 0);
    CHECK(folder.round()["values"][0] == value);
  }
}

TEST_CASE("workdir: many workers can each run a program that has just been copied") {
  const CommandFolder folder("", 300);
  write_program(folder, "case/run", "echo {x}");
  REQUIRE(folder
              .run({"problem.command=[./run]", "problem.workdir={template: case, fill: [run]}",
                    "evaluator.workers=32"})
              .status == 0);
  CHECK_FALSE(folder.round().contains("failures"));
}

TEST_CASE("workdir: settings that cannot work are refused by name") {
  const CommandFolder folder("echo 1", 1);
  folder.write("case/in", "{X}");
  fs::create_symlink("..", folder.path() / "case/up");
  const std::map<std::string, std::string> refusals = {
      {"{template: absent}", "no folder"},
      {"{template: f.sh}", "no folder"},
      {"{fill: [in]}", "no `template`"},
      {"{template: case, fill: [absent]}", "'absent' is not a file"},
      {"{template: case, fill: [../f.sh]}", "not within the template"},
      {"{template: case, fill: ['" + (folder.path() / "f.sh").string() + "']}", "not within the template"},
      {"{template: case, fill: [up/f.sh]}", "behind a link"},
      {"{keep: some}", "all, failed, none"},
      {"{tempalte: case}", "Did you mean 'template'"}};
  for (const auto& [workdir, cause] : refusals) {
    const ProgramResult result = folder.run({"problem.workdir=" + workdir});
    CHECK(result.status == 2);
    check_mentions(result.errors, {"problem.workdir", cause});
  }
  const std::string filled = "problem.workdir={template: case, fill: [in]}";
  check_mentions(folder.run({filled, "problem.command=[sh, f.sh]", "problem.command_mode=batch"}).errors,
                 {"only `point` mode"});
  REQUIRE(mkfifo((folder.path() / "case/pipe").c_str(), 0600) == 0);
  const ProgramResult result = folder.run({filled});
  CHECK(result.status == 1);
  check_mentions(result.errors, {"nothing is filled in", "case/pipe, which is not a file"});
  CHECK(work_folders(folder).empty());
}

}  // namespace
}  // namespace sober::test
