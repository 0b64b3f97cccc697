#include <doctest/doctest.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "sober/core/error.hpp"
#include "sober/evaluation/slurm/slurm_evaluator.hpp"
#include "support/scratch_folder.hpp"

namespace sober::test {
namespace {

/// Stand-ins for Slurm's programs, first on the PATH. sbatch gives `refusal` three times, then runs the task.
class RefusingSlurm : public ScratchFolder {
 public:
  explicit RefusingSlurm(const std::string& refusal) {
    write("refusal", refusal);
    add_program("scontrol", "");
    add_program("squeue", "");
    add_program("sbatch", R"sh(cd "${0%/*}"; echo >> calls
      [ "$(wc -l < calls)" -le 3 ] && cat refusal >&2 && exit 1
      for script; do :; done
      SLURM_ARRAY_TASK_ID=0 sh "$script"; echo 1)sh");
    setenv("PATH", (path().string() + ":" + outer_path_).c_str(), 1);
  }
  ~RefusingSlurm() { setenv("PATH", outer_path_.c_str(), 1); }

  /// With no patience at all for a controller that is out of reach.
  [[nodiscard]] double value() const {
    const Problem problem{"custom", Space({Variable::continuous("x", 0, 1)})};
    SlurmEvaluator evaluator({problem,
                              {{"echo", "{x}"}, CommandMode::point, path()},
                              {.backend = Backend::slurm, .poll_seconds = 0.1}},
                             0);
    const Matrix points = Matrix::Constant(1, 1, 0.25);
    return evaluate_batch(evaluator, {.points = points, .folder = path() / "jobs"}, Goal::minimize)
        .value()[0]
        .value;
  }

 private:
  void add_program(const std::string& name, const std::string& script) const {
    std::filesystem::permissions(write(name, "#!/bin/sh\n" + script + "\n"),
                                 std::filesystem::perms::owner_all);
  }

  std::string outer_path_ = std::getenv("PATH");
};

TEST_CASE("slurm: a full quota and a closed partition are waited for without limit, and an outage is not") {
  for (const char* refusal :
       {"AssocMaxSubmitJobLimit", "MaxJobCount limit reached", "System submissions disabled",
        "Required partition not available (inactive or drain)"}) {
    CHECK(RefusingSlurm(refusal).value() == 0.25);
  }
  CHECK_THROWS_WITH_AS((void)RefusingSlurm("Unable to contact slurm controller").value(),
                       doctest::Contains("gave up on Slurm"), RunError);
}

}  // namespace
}  // namespace sober::test
