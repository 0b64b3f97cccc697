// What sober-run inherits, and what it leaves behind.

#include <doctest/doctest.h>
#include <sched.h>

#include <csignal>
#include <filesystem>
#include <string>
#include <vector>

#include "support/commands.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

/// coreutils' timeout puts itself and the solver in a process group of their own.
constexpr const char* kSolverInOwnGroup = R"sh(timeout 600 sh -c 'echo $$ > solver; exec sleep 600' &
  until [ -s solver ]; do sleep 0.01; done
  )sh";

TEST_CASE("orphan: a solver in its own process group ends with the command, and with sober-run") {
  const CommandFolder folder(kSolverInOwnGroup + std::string("[ -e finish ] || wait; echo 1"), 1);
  SUBCASE("the command exits") {
    folder.write("finish", "");
    CHECK(folder.run().status == 0);
  }
  SUBCASE("it times out") {
    for (int limit = 1; folder.read("solver").empty(); limit *= 4)
      check_mentions(folder.run({"evaluator.timeout_seconds=" + std::to_string(limit)}).errors,
                     {"timed out"});
  }
  SUBCASE("sober-run is killed") {
    Program program(folder, CommandFolder::arguments());
    wait_until([&] { return !folder.read("solver").empty(); });
    program.send(SIGKILL);
    program.wait();
  }
  wait_until([&] { return process_has_ended(folder.read("solver")); });
}

TEST_CASE(
    "orphan: a solver in its own process group gets SIGTERM first, and one in its own session is spared") {
  const CommandFolder folder(R"sh(setsid sh -c 'echo $$ > server; exec sleep 600' > /dev/null 2>&1 &
    timeout 600 sh -c 'trap "echo > saved; exit" TERM; echo $$ > solver; sleep 600 & wait'; echo 1)sh",
                             1);
  Program program(folder, CommandFolder::arguments());
  wait_until([&] { return !folder.read("solver").empty() && !folder.read("server").empty(); });
  program.send(SIGINT);
  CHECK(program.wait().status == 130);
  CHECK(folder.read("saved") == "\n");
  REQUIRE_FALSE(process_has_ended(folder.read("server")));
  kill(std::stoi(folder.read("server")), SIGKILL);
}

TEST_CASE("pinned threads: commands get the CPUs that sober-run started with, one worker for each") {
  cpu_set_t cpus;
  REQUIRE(sched_getaffinity(0, sizeof cpus, &cpus) == 0);
  const CommandFolder folder("env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc", 1);
  for (const char* pinning : {"OMP_PROC_BIND=true", "OMP_PLACES=threads"}) {
    std::filesystem::remove_all(folder.path() / "results");
    REQUIRE(folder.run({"evaluator={retries: 0}"}, {.environment = {pinning}}).status == 0);
    CHECK(folder.round()["values"][0] == CPU_COUNT(&cpus));
    CHECK(trace_in(folder, CommandFolder::kTrace)["config"]["evaluator"]["workers"] == CPU_COUNT(&cpus));
  }
}

TEST_CASE("commands: PWD names the folder that the command runs in") {
  // Not a shell, which would mend it.
  const CommandFolder folder(R"awk(BEGIN { print ENVIRON["PWD"] > "seen"; print 1 })awk", 1);
  REQUIRE(folder.run({"problem.command=[awk, -f, f.sh]"}, {.environment = {"PWD=/"}}).status == 0);
  CHECK(folder.read("seen") == std::filesystem::canonical(folder.path()).string() + "\n");
}

// AddressSanitizer reserves terabytes of addresses.
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#define SOBER_NEEDS_ALL_ADDRESSES
#endif
#endif
#ifndef SOBER_NEEDS_ALL_ADDRESSES
TEST_CASE("ulimit -v: under any limit it runs or says why not, and commands get the user's environment") {
  const CommandFolder folder("echo \"$OPENBLAS_NUM_THREADS$SOBER_RESTARTED\" > seen; echo \"$1\"", 8);
  const auto run_within = [&](rlim_t kibibytes) {
    return run_program(
        folder,
        {"c.yaml", "--fresh", "--threads", "4", "--set", "algorithms=[sober]", "--set", "iterations=1"},
        {.environment = {"OPENBLAS_NUM_THREADS=7"}, .address_space = kibibytes << 10});
  };
  const ProgramResult refused = run_within(150'000);
  CHECK(refused.status == 1);
  check_mentions(refused.errors, {"146 MiB", "ulimit -v"});
  const ProgramResult narrow = run_within(300'000);
  CHECK(narrow.status == 0);
  check_mentions(narrow.errors, {"Using 1 of 4 threads"});
  CHECK(folder.read("seen") == "7\n");
  const ProgramResult wide = run_within(2'000'000);
  CHECK(wide.status == 0);
  CHECK(wide.errors.find("threads") == std::string::npos);
}

TEST_CASE("ulimit -v: a model that cannot fit is refused, and the setting that is named helps") {
  const CommandFolder folder("", 4);
  std::string results = "x,value\n";
  for (int j = 0; j < 10'000; ++j) results += std::to_string(j / 1e4) + "," + std::to_string(j % 97) + "\n";
  folder.write("results.csv", results);
  std::vector<std::string> arguments = {"suggest",   "c.yaml", "--results", "results.csv",
                                        "--threads", "1",      "--set",     "algorithms=[sober-lfi]"};
  const ProgramResult refused = run_program(folder, arguments, {.address_space = 1'000'000'000});
  CHECK(refused.status == 2);
  check_mentions(refused.errors, {"needs 1.6 GB, and there are 1.0", "--set algorithms.0.model_points="});
  arguments.insert(arguments.end(), {"--set", "algorithms.0.model_points=100"});
  CHECK(run_program(folder, arguments, {.address_space = 1'000'000'000}).status == 0);
}
#endif

}  // namespace
}  // namespace sober::test
