#include "sober/problems/fronts.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/outputs/pareto.hpp"

namespace sober {
namespace {

void check_outputs(const Problem& problem, const std::vector<double>& expected) {
  CAPTURE(problem.name);
  Vector units(problem.space.dimension());
  for (Index i = 0; i < units.size(); ++i) units[i] = std::fmod(0.21 + 0.37 * static_cast<double>(i), 1);
  const Vector outputs = problem.measurement(problem.space.from_unit(units).col(0));
  REQUIRE(outputs.size() == problem.aims->output_count());
  REQUIRE(outputs.size() == std::ssize(expected));
  for (Index k = 0; k < outputs.size(); ++k) CHECK(outputs[k] == doctest::Approx(expected[k]).epsilon(1e-9));
}

TEST_CASE("the problems with several outputs give what pymoo 0.6.2 gives") {
  check_outputs(zdt_problem(1, 12), {0.21, 4.5952416635});
  check_outputs(zdt_problem(2, 12), {0.21, 5.6804289014});
  check_outputs(zdt_problem(3, 12), {0.21, 4.5303480946});
  check_outputs(dtlz2_problem(10, 3), {0.96837019094, 1.2484153276, 0.54094208839});
  check_outputs(osy_problem(), {-41.074, 79.274, -2.95, 0.31666666667, 0.85, -8.65, 0.29, 0.7056});
  check_outputs(welded_beam_problem(),
                {23.805274726, 0.0015171126347, -0.81991465702, -0.88964166638, -0.11, -358.00893502});
  check_outputs(g07_problem(), {1391.44, -62, -35, 3, 257.56, 157.2, 158.52, 128.86, 2579.32});
}

TEST_CASE("the spring has its optimum where two constraints meet") {
  const Problem spring = spring_problem();
  const Vector outputs = spring.measurement(from_list({0.051689061, 0.356717736, 11.288966}));
  CHECK(outputs[0] == doctest::Approx(spring.optimum.value().value).epsilon(1e-6).scale(0));
  CHECK(outputs.segment(1, 2).cwiseAbs().maxCoeff() < 1e-6);
  CHECK(outputs.tail(2).maxCoeff() < 0);
}

TEST_CASE("a best hypervolume is that of many points along the true front") {
  for (const Problem& problem :
       {zdt_problem(1, 2), zdt_problem(2, 2), zdt_problem(3, 2), dtlz2_problem(2, 2)}) {
    Matrix losses(2, 5000);
    for (Index j = 0; j < losses.cols(); ++j)
      losses.col(j) =
          problem.measurement(from_list({static_cast<double>(j) / 4999, problem.name == "dtlz2" ? 0.5 : 0}));
    const double shortfall =
        problem.best_hypervolume.value() - hypervolume(losses, problem.aims->worst_losses());
    CHECK_MESSAGE((shortfall > 0 && shortfall < 3e-4), problem.name, " ", shortfall);
  }
}

}  // namespace
}  // namespace sober
