#include "sober/evaluation/work_folder.hpp"

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <string>

#include "sober/evaluation/command_protocol.hpp"
#include "support/mentions.hpp"
#include "support/scratch_folder.hpp"

namespace sober::test {
namespace {

/// Permissions mean nothing to root.
struct AsOrdinaryUser {
  static constexpr uid_t kNobody = 65534;
  bool was_root = geteuid() == 0 && seteuid(kNobody) == 0;
  ~AsOrdinaryUser() {
    if (was_root) CHECK(seteuid(0) == 0);
  }
};

TEST_CASE("workdir: read-only folders are removed too, and one that cannot be is reported") {
  namespace fs = std::filesystem;
  const AsOrdinaryUser user;
  const ScratchFolder scratch;
  const Problem problem{"custom", Space({Variable::continuous("x", 0, 1)})};
  const CommandProtocol protocol(problem, {.arguments = {"true"}, .workdir = WorkdirSettings()}, {});
  const Matrix points = Matrix::Zero(1, 1);
  std::string notices;
  const EvaluationJob job{.points = points,
                          .folder = scratch.path() / "a.jobs",
                          .notice = [&](const std::string& sentence) { notices += sentence; }};
  const auto settle_with_read_only = [&](const std::string& name) {
    CommandTask task{{0}};
    protocol.prepare(job, task);
    fs::create_directories(task.folder / "cache/inner");
    fs::permissions(task.folder / name, fs::perms::owner_read | fs::perms::owner_exec);
    (void)protocol.settle(task, {.output = {"1"}}, false, [](Index, const Outcome&) {});
    protocol.report_leftovers(job);
  };
  settle_with_read_only("cache");
  CHECK(fs::is_empty(scratch.path()));
  CHECK(notices.empty());
  settle_with_read_only("..");
  check_mentions(notices, {"1 of the work folders", "a.work"});
  fs::permissions(scratch.path() / "a.work", fs::perms::owner_all);
}

}  // namespace
}  // namespace sober::test
