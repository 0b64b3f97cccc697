#include <doctest/doctest.h>
#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <vector>

#include "support/mentions.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

struct CommandsFolder : ScratchFolder {
  CommandsFolder() {
    write("c.yaml", "problem: branin\nalgorithms: [random]\nbatch_size: 5\niterations: 3\n");
  }

  void check_refused(const std::vector<std::string>& arguments,
                     std::initializer_list<std::string> parts) const {
    const ProgramResult result = run_program(*this, arguments);
    CHECK(result.status == 2);
    CHECK(result.output.empty());
    check_mentions(result.errors, parts);
    CHECK(!std::filesystem::exists(path() / "results"));
  }
};

TEST_CASE_FIXTURE(CommandsFolder, "commands: bad usage and bad configs end with status 2, before any work") {
  write("bad.yaml", "problem: ackley\nalgorithms: [random]\niteration: 3\n");
  check_refused({"bad.yaml"}, {"bad.yaml:3", "'iteration'", "Did you mean 'iterations'?"});
  check_refused({"check", "bad.yaml"}, {"bad.yaml:3"});
  check_refused({"c.yaml", "--set", "algorithms=[random,randon]"}, {"--set", "Did you mean 'random'?"});
  check_refused({"c.yaml", "--set", "problem={name: maxsat, file: no.wcnf}"},
                {"no.wcnf", "scripts/fetch_data.sh"});
  check_refused({"none.yaml"}, {"none.yaml"});
  check_refused({}, {"CONFIG is required"});
  check_refused({"chekc", "c.yaml"}, {"Did you mean 'check'?"});
  check_refused({"c.yaml", "--frsh"}, {"--frsh"});
  check_refused({"c.yaml", "--threads", "0"}, {"--threads"});
  check_refused({"--quiet", "check", "c.yaml", "--verbose"}, {"cannot be used together"});
  check_refused({"suggest", "c.yaml", "--results", "a.csv", "--results", "b.csv"}, {"--results", "one file"});
  check_refused({"c.yaml", "check"}, {"must come before CONFIG"});
  check_refused({"c.yaml", "--out", ""}, {"--out"});
  check_refused({"c.yaml", "--out", "c.yaml"}, {"cannot write c.yaml"});
  check_refused({"--fresh", "check", "c.yaml"}, {"does not take --fresh"});
  check_refused({"evaluate", "c.yaml"}, {"--points is required"});
}

TEST_CASE_FIXTURE(CommandsFolder,
                  "commands: options count on either side of the subcommand, and the last wins") {
  const ProgramResult result =
      run_program(*this, {"--set", "batch_size=7", "--set", "iterations=3", "--verbose", "--threads", "1",
                          "check", "--set", "iterations=4", "c.yaml", "--threads", "2", "--threads", "010"});
  check_mentions(result.output, {"batch_size: 7", "iterations: 4"});
  check_mentions(result.errors, {"threads: 10"});
}

TEST_CASE_FIXTURE(CommandsFolder, "commands: help, version and list") {
  const auto output = [&](const std::vector<std::string>& arguments) {
    const ProgramResult result = run_program(*this, arguments);
    CHECK(result.status == 0);
    return result.output;
  };
  check_mentions(output({"--help"}), {"evaluate", "check", "list", "--set", "--fresh", "130"});
  check_mentions(output({"evaluate", "--help"}), {"--points"});
  check_mentions(output({"--version"}), {"sober-run "});
  check_mentions(output({"list"}), {"ackley", "random", "matern52", "lfi"});
}

TEST_CASE_FIXTURE(CommandsFolder,
                  "commands: what check prints can be checked again, and resumes the same run") {
  const ProgramResult first = run_program(*this, {"check", "--set", "seeds=[1,2]", "c.yaml"});
  check_mentions(first.output, {"seeds: [1, 2]", "initial_points: 100", "allow_replicates: false"});
  write("full.yaml", first.output);
  CHECK(run_program(*this, {"check", "full.yaml"}).output == first.output);
  CHECK(run_program(*this, {"c.yaml", "--set", "seeds=[1]"}).status == 0);
  CHECK(run_program(*this, {"full.yaml", "--out", "results/c"}).status == 0);
}

TEST_CASE_FIXTURE(CommandsFolder, "commands: data comes from --data-dir, else SOBER_DATA_DIR") {
  write("flag/x.wcnf", "1 1 0\n2 -1 0\n");
  write("variable/x.wcnf", "1 1 0\n2 -1 0\n");
  write("m.yaml", "problem: {name: maxsat, file: x.wcnf}\nalgorithms: [random]\n");
  const ProgramOptions options{{"SOBER_DATA_DIR=variable"}};
  check_mentions(run_program(*this, {"check", "m.yaml"}, options).output, {"variable/x.wcnf"});
  check_mentions(run_program(*this, {"check", "m.yaml", "--data-dir", "flag"}, options).output,
                 {"flag/x.wcnf"});
}

TEST_CASE_FIXTURE(CommandsFolder,
                  "commands: evaluate adds the objective's column, and refuses a point by row") {
  // Branin's minimum, 5 / (4 pi), is at (pi, 2.275).
  write("p.csv", "x1,note,x0\n2.275,best,3.141592653589793\n");
  const ProgramResult result = run_program(*this, {"evaluate", "c.yaml", "--points", "p.csv"});
  CHECK(result.status == 0);
  CHECK(result.output.starts_with("x0,x1,value\n3.141592653589793,2.275,0.3978873577"));
  write("p.csv", "x0,x1\n0,0\n99,0\n");
  check_refused({"evaluate", "c.yaml", "--points", "p.csv"}, {"p.csv, row 3", "x0"});
}

TEST_CASE_FIXTURE(CommandsFolder,
                  "commands: a pipe gets one plain line a round, and results go to standard output") {
  const ProgramResult result = run_program(*this, {"c.yaml"});
  CHECK(std::count(result.errors.begin(), result.errors.end(), '\n') == 4);
  CHECK(result.errors.find_first_of("\r\033") == std::string::npos);
  check_mentions(result.errors, {"round 3/3, best "});
  check_mentions(result.output, {"complete", "115", "Best point", "results/c"});
  const ProgramResult quiet = run_program(*this, {"c.yaml", "--quiet", "--fresh"});
  CHECK(quiet.errors.empty());
  check_mentions(quiet.output, {"complete"});
  check_mentions(run_program(*this, {"c.yaml", "--verbose", "--fresh"}).errors, {"choosing", "evaluating"});
}

TEST_CASE_FIXTURE(CommandsFolder, "commands: a terminal gets a bar with the best value and the time left") {
  const int terminal = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
  REQUIRE((terminal >= 0 && grantpt(terminal) == 0 && unlockpt(terminal) == 0));
  CHECK(run_program(*this, {"c.yaml"}, {.environment = {"TERM=xterm"}, .error_device = ptsname(terminal)})
            .status == 0);
  std::string shown;
  for (char letter = 0; ::read(terminal, &letter, 1) == 1;) shown += letter;
  close(terminal);
  check_mentions(shown, {"\rrandom seed 0 [#####-", "] 1/3  best ", " left"});
}

TEST_CASE_FIXTURE(CommandsFolder, "commands: output that cannot be written is a failure") {
  const ProgramResult result = run_program(*this, {"check", "c.yaml"}, {.output_device = "/dev/full"});
  CHECK(result.status == 1);
  check_mentions(result.errors, {"standard output", "No space left"});
}

}  // namespace
}  // namespace sober::test
