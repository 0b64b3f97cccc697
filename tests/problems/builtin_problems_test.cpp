#include "sober/config/problems/builtin_problems.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <string>

#include "sober/tables/point_table.hpp"

namespace sober {
namespace {

Problem builtin_named(const std::string& name, const std::string& file = {}) {
  ConfigValue keys{ConfigValue::Kind::map};
  if (!file.empty()) keys.set("file", ConfigValue::of_text(file));
  ConfigSection config(keys, SearchPaths::standard({}));
  const auto entry = std::ranges::find(problem_registry(), name, &ProblemEntry::name);
  REQUIRE((entry != problem_registry().end()));
  return entry->make(config);
}

bool lacks_public_maxsat() {
  return !std::filesystem::exists(SearchPaths::standard({}).data_folder / "maxcut-johnson8-2-4.clq.wcnf");
}

void check_expected_values(const Problem& problem) {
  const std::filesystem::path checkout = SearchPaths::standard({}).installed_data.parent_path();
  const Table table = read_table(checkout / "tests/data/expected" / (problem.name + ".csv"));
  const Matrix points = read_points(table, problem.space);
  REQUIRE(points.cols() == 12);
  for (Index row = 0; row < points.cols(); ++row) {
    CAPTURE(table.place(row));
    const double expected = table.number(row, table.column("value"));
    CHECK(std::abs(problem.objective(points.col(row)) - expected) <=
          1e-9 * std::max(1.0, std::abs(expected)));
  }
}

/// The optimum has its value, and neither a draw from the prior nor a small step from it does better.
void check_known_optimum(const Problem& problem) {
  CAPTURE(problem.name);
  REQUIRE(problem.optimum.has_value());
  Rng rng(5);
  const double best = to_score(problem.goal, problem.optimum->value);
  const auto score = [&](const VectorView& point) {
    return to_score(problem.goal, problem.objective(point));
  };
  for (Index i = 0; i < problem.optimum->points.cols(); ++i) {
    const Vector point = problem.optimum->points.col(i);
    CHECK_FALSE(problem.space.violation(point).has_value());
    CHECK(std::abs(score(point) - best) < 1e-12);
    const Matrix others = problem.space.sample_prior(200, rng);
    for (Index j = 0; j < others.cols(); ++j) {
      Vector neighbour = point;
      const Index moved = j % point.size();
      neighbour[moved] =
          problem.space.variable(moved).is_ordered() ? point[moved] + 1e-6 * rng.normal() : others(moved, j);
      CHECK(std::max(score(others.col(j)), score(neighbour)) <= best + 1e-13);
    }
  }
}

TEST_CASE("built-in problems match the expected values") {
  for (const char* name : {"ackley", "rosenbrock", "hartmann", "shekel", "pest", "ising"})
    check_expected_values(builtin_named(name));
}

TEST_CASE("built-in problems know their optima") {
  check_known_optimum(builtin_named("maxsat", "maxcut_generated.wcnf"));
  for (const char* name :
       {"ackley", "rosenbrock", "hartmann", "shekel", "pest", "ising", "valley", "branin"}) {
    check_known_optimum(builtin_named(name));
  }
}

TEST_CASE("built-in MaxSat matches the expected values on the public instance" *
          doctest::skip(lacks_public_maxsat())) {
  check_expected_values(builtin_named("maxsat"));
  check_known_optimum(builtin_named("maxsat"));
}

}  // namespace
}  // namespace sober
