#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"
#include "support/commands.hpp"
#include "support/lab.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

double two_hills(const VectorView& p) {
  return std::exp(-20 * (p.array() - 0.2).square().sum()) +
         0.6 * std::exp(-20 * (p.array() - 0.75).square().sum());
}

TEST_CASE("narrowed: results that are no longer legal do not set the bar, and make one notice") {
  Rng rng(1);
  Matrix points = uniform_points(3, 190, rng);
  points.rightCols(40) = 0.2 + 0.04 * rng.normal(3, 40).array();
  // How many wells can land near the optimum depends on how near the best legal result is.
  points.col(0) << 0.75, 0.84, 0.67;
  const std::string others = Lab::range("y", 0, 1) + Lab::range("z", 0, 1);
  const Lab narrowed(Lab::range("x", 0.5, 1) + others, 96);
  const Lab constrained(Lab::range("x", 0, 1) + others, 96, "constraints: [x + y >= 1],");
  for (const Lab* lab : {&narrowed, &constrained}) {
    lab->record("x,y,z,yield", measured(points, two_hills));
    const auto near_optimum = [](const ProgramResult& result) {
      return ((suggested_points(result).array() - 0.75).square().colwise().sum() < 0.01).count();
    };
    const ProgramResult result = lab->run();
    CHECK(near_optimum(result) >= 50);
    CHECK(count_of(result.errors, "notice") == 1);
    for (const std::string baseline : {"ts", "local-penalisation"})
      CHECK(near_optimum(lab->run({"--set", "algorithms=[" + baseline + "]"})) >= 50);
  }
}

TEST_CASE("fixed_setting: the model spans the results, and the search is held at the value") {
  Rng rng(2);
  Matrix points = uniform_points(2, 60, rng);
  points.row(0) = 20 + 60 * points.row(0).array();
  points.row(1) = 100 + 100 * points.row(1).array();
  const auto ideal = [](double humidity) { return 150 + 1.32 * (humidity - 50); };
  const Matrix results = measured(
      points, [&](const VectorView& p) { return 90 * std::exp(-std::pow((p[1] - ideal(p[0])) / 25, 2)); });
  const auto check = [&](const std::string& variable, double humidity, const std::vector<std::string>& more) {
    const Lab lab(variable + Lab::range("anneal", 100, 200), 8);
    lab.record("humidity,anneal,yield", results);
    const Matrix batch = suggested_points(lab.run(more));
    CHECK(batch.row(0).isConstant(humidity, 0));
    CHECK(std::abs(quantile(batch.row(1).transpose(), 0.5) - ideal(humidity)) < 6);
  };
  check(Lab::range("humidity", 75, 75), 75, {});
  check(Lab::range("humidity", 20, 80, ", fixed: 25"), 25, {});
  check(Lab::range("humidity", 20, 80, ", fixed: 25"), 75, {"--fix", "humidity=75"});
  check(Lab::range("humidity", 25, 25), 25, {"--set", "algorithms=[ts]"});
  check(Lab::range("humidity", 75, 75), 75, {"--set", "algorithms=[sober-lfi]"});
}

/// Only L3's results show that 0.8 is the best temperature.
struct LigandLab : Lab {
  explicit LigandLab(const std::string& keys)
      : Lab("{name: ligand, type: categorical, " + keys + "}, " + range("t", 0, 1), 12) {
    std::string text = "ligand,t,yield\n";
    for (int k = 0; k < 30; ++k) {
      const double t = k % 3 == 2 ? k / 29.0 : k / 90.0;
      text += "L" + std::to_string(k % 3 + 1) + "," + format_number(t) + "," +
              format_number(70 + 4 * (k % 3) - 100 * std::pow(t - 0.8, 2)) + "\n";
    }
    write("results.csv", text);
  }
};

TEST_CASE("retired_category: its rows inform the model, and no algorithm suggests it") {
  for (const std::string keys : {"values: [L3, L1, L2], retired: [L3], weights: [5, 1, 1]",
                                 "values: [L1, L2]", "values: [L1, L2, L3], fixed: L2"}) {
    for (const std::string algorithm : {"sober", "hallucination", "turbo", "random"}) {
      CAPTURE(keys);
      CAPTURE(algorithm);
      const ProgramResult result = LigandLab(keys).run({"--set", "algorithms=[" + algorithm + "]"});
      REQUIRE(result.status == 0);
      CHECK(count_of(result.output, "L1") + count_of(result.output, "L2") == 12);
      check_mentions(result.errors, {"'L3'"});
      if (algorithm == "sober") CHECK(count_of(result.output, ",0.7") + count_of(result.output, ",0.8") >= 8);
    }
  }
}

TEST_CASE("retired_category: a misspelling is not taken for one, however often it is made") {
  const Lab lab("{name: solvent, type: categorical, values: [water, ethanol]}", 1);
  lab.write("results.csv", "solvent,yield\nwater,1\nethanl,2\nethanl,3\nethanl,4\n");
  check_mentions(lab.run().errors, {"row 3", "'ethanl' is not one of", "retired"});
}

TEST_CASE("fixed: every type can be held, and a value that it cannot have is refused") {
  const Lab lab(
      "{name: n, type: integer, low: 1, high: 9}, {name: b, type: binary}, {name: c, type: categorical, "
      "values: [2, 4, 8]}, " +
          Lab::range("x", 0, 9),
      5, "constraints: [n + x <= 8],");
  lab.write("results.csv", "n,b,c,x,yield\n1,0,2,3,5\n2,1,8,4,7\n");
  const Matrix batch = suggested_points(lab.run({"--fix", "n=6", "--fix", "b=yes", "--fix", "c=4.0"}));
  REQUIRE(batch.cols() == 5);
  CHECK(batch.topRows(3) == Eigen::Vector3d(6, 1, 4).replicate(1, 5));
  CHECK(batch.row(3).maxCoeff() <= 2);
  for (const std::string bad : {"n=10", "n=2.5", "n=9", "b=2", "c=5", "x=wet", "y=1", "x"}) {
    const ProgramResult result = lab.run({"--fix", bad});
    CHECK(result.status == 2);
    check_mentions(result.errors, {bad == "n=9" ? "n + x <= 8" : "--fix " + bad});
  }
  check_mentions(lab.run({"--set", "problem.variables.2.retired=[2, 4, 8]"}).errors, {"not retired"});
}

TEST_CASE("an evidence is refused where switches leave the prior without a density") {
  const Lab lab(
      Lab::range("a", 0, 1) + Lab::range("b", 0, 1) + "{name: u, type: binary}, {name: v, type: binary}", 4,
      "constraints: [a <= u, b <= v, u + v <= 1],");
  for (const std::string algorithm : {"sober", "random"})
    check_mentions(
        lab.run({"--set", "problem.goal=evidence", "--set", "algorithms=[" + algorithm + "]"}).errors,
        {"no density"});
}

TEST_CASE("sorted sheet: the order of the rows changes nothing, but a column of rounds does") {
  Rng rng(3);
  Matrix table(5, 120);
  table.topRows(4) = measured(uniform_points(3, 120, rng), two_hills);
  const Lab lab(Lab::range("x", 0, 1) + Lab::range("y", 0, 1) + Lab::range("z", 0, 1), 30);
  const auto batch = [&](const std::string& last, const Indices& order) {
    lab.record("x,y,z,yield," + last, columns(table, order));
    return suggested_points(lab.run());
  };
  const Indices best_first = largest(table.row(3).transpose(), 120);
  // The best were found at once, and nothing since.
  for (Index rank = 0; rank < 120; ++rank)
    table(4, best_first[rank]) = std::floor(static_cast<double>(rank) / 30);
  const Matrix plain = batch("note", first_indices(120));
  CHECK(batch("note", best_first) == plain);
  const Matrix stalled = batch("round", first_indices(120));
  CHECK(batch("round", best_first) == stalled);
  const auto near_best = [&](const Matrix& points) {
    return ((points.colwise() - table.col(best_first[0]).head(3)).colwise().norm().array() < 0.3).count();
  };
  CHECK(near_best(stalled) < near_best(plain));
}

TEST_CASE("many levels: categories 256 places apart differ") {
  std::string values;
  for (int level = 0; level < 257; ++level) values += std::to_string(level) + ", ";
  const Lab lab("{name: c, type: categorical, values: [" + values + "]}, " + Lab::range("x", 0, 1), 40);
  Rng rng(4);
  Matrix points = uniform_points(2, 60, rng);
  for (Index j = 0; j < 60; ++j) points(0, j) = j % 2 == 0 ? 256 : 0;
  lab.record("c,x,yield", measured(points, [](const VectorView& p) {
               return p[0] == 0 ? 3 * p[1] - 5 : -std::pow(p[1] - 0.37, 2);
             }));
  // Only a quadratic through that category's results alone finds the top exactly.
  const Matrix batch = suggested_points(lab.run());
  CHECK((batch.row(0).array() == 256 && (batch.row(1).array() - 0.37).abs() < 1e-9).any());
}

TEST_CASE("spelling: a category keeps its own in commands, batches and traces") {
  const CommandFolder folder("echo \"$1 $(cat)\" >> calls; echo 1", 7);
  const std::string variables =
      "problem.variables=[{name: x, type: categorical, values: [2.10, 1E2, 9007199254740993, 007, 1.0, 0.5, "
      "True]}]";
  REQUIRE(folder.run({variables}).status == 0);
  check_mentions(folder.read("calls"),
                 {"2.10 {\"x\":2.10}", "1E2 {\"x\":1E2}", "9007199254740993 {\"x\":9007199254740993}",
                  "007 {\"x\":\"007\"}", "1.0 {\"x\":1.0}"});
  const std::string spelt = R"(["2.10","1E2",9007199254740993,"007",1.0,0.5,"True"])";
  CHECK(trace_in(folder, CommandFolder::kTrace)["config"]["problem"]["variables"][0]["values"].dump() ==
        spelt);
  check_mentions(folder.round()["points"].dump(),
                 {R"(["2.10"])", R"(["1E2"])", "[9007199254740993]", "[0.5]"});
  CHECK(folder.run({variables, "iterations=1"}).status == 0);
  check_mentions(run_program(folder, {"suggest", "c.yaml", "--set", variables}).output,
                 {"\n2.10,", "\n1E2,", "\n9007199254740993,", "\n007,"});
  const std::string versions = "problem.variables=[{name: x, type: categorical, values: [2.1, 2.10]}]";
  check_mentions(run_program(folder, {"suggest", "c.yaml", "--set", versions}).output, {"\n2.1,", "\n2.10,"});
}

}  // namespace
}  // namespace sober::test
