#include "sober/problems/svm.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <filesystem>

#include "sober/config/experiment_config.hpp"
#include "sober/tables/point_table.hpp"
#include "support/mentions.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

TEST_CASE("svm: the values match the reference" *
          doctest::skip(!std::filesystem::exists(SearchPaths::standard({}).data_folder /
                                                 "parkinsons.csv.gz"))) {
  const Problem problem = load_config({checkout_file("configs/svm.yaml")}).problem;
  const Table table = read_table(checkout_file("tests/data/expected/svm.csv"));
  const Matrix points = read_points(table, problem.space);
  REQUIRE(points.cols() == 12);
  for (Index j = 0; j < points.cols(); ++j)
    CHECK(std::abs(problem.objective(points.col(j)) - table.number(j, table.column("value"))) < 2e-3);
}

TEST_CASE("svm: only the feature that decides the target predicts it, in small and large tables") {
  Rng rng(3);
  for (const Index size : {300, 4100}) {
    Matrix table = rng.normal(4, size);
    table.row(1).setConstant(7);
    table.row(3) = 5 * table.row(2);
    const Problem problem = svr_problem(table, 10'000);
    REQUIRE(problem.space.dimension() == 2 + 3);
    Vector point = Vector::Constant(5, 0.5);
    point.head(2) << 0, 1;
    CHECK(problem.objective(point) < 0.25);
    point.head(2) << 0, 0;
    CHECK(std::abs(problem.objective(point) - 1) < 0.15);
    table.row(3).setZero();
    check_mentions(refusal_of([&] { svr_problem(table, 100); }), {"target", "constant"});
  }
}

}  // namespace
}  // namespace sober::test
