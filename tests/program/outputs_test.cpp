// Several outputs through the real program: configs, tables, commands and traces.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <string>
#include <vector>

#include "sober/config/search_paths.hpp"
#include "support/commands.hpp"
#include "support/lab.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

const std::string kYieldAndCost =
    "objectives: [{name: yield, goal: maximize, worst: 0}, {name: cost, goal: minimize, worst: 3}], "
    "outputs: [impurity], outcome_constraints: ['impurity <= 0.5']";
const std::string kTwoRanges =
    "variables: [{name: x, type: continuous, low: 0, high: 1}, {name: y, type: continuous, low: 0, high: 1}]";
constexpr const char* kFrontTrace = "results/c/sober/seed-0.json";

struct FrontLab : ScratchFolder {
  explicit FrontLab(const std::string& keys = kYieldAndCost, const std::string& rest = "") {
    write("c.yaml", "problem: {name: custom, " + kTwoRanges + ", " + keys + "}\nbatch_size: 12\n" + rest);
  }

  ProgramResult run(std::vector<std::string> words) const {
    words.insert(words.end(), {"--threads", "1"});
    return run_program(*this, words);
  }
  ProgramResult suggest(const std::string& rows, const std::string& flag = "--verbose") const {
    write("r.csv", rows);
    return run({"suggest", "c.yaml", "--results", "r.csv", flag});
  }
};

/// yield = 100 x, cost = x + y and impurity = x², on a grid.
std::vector<std::string> grid_rows() {
  std::vector<std::string> rows;
  for (int x = 0; x < 6; ++x) {
    for (int y = 1; y < 6; ++y) {
      rows.push_back(format_number(x / 5.0) + "," + format_number(y / 5.0) + "," + std::to_string(20 * x) +
                     "," + format_number((x + y) / 5.0) + "," + format_number(x * x / 25.0) + "\n");
    }
  }
  return rows;
}

std::string grid_table(const std::vector<std::string>& rows = grid_rows()) {
  std::string text = "x,y,yield,cost,impurity\n";
  for (const std::string& row : rows) text += row;
  return text;
}

TEST_CASE("suggest shows the front of the rows that count, and has a column for each output") {
  const ProgramResult result = FrontLab().suggest(
      "x,y,yield,cost,impurity\n0.1,0.1,10,1,0.1\n0.2,0.2,30,2,0.1\n0.3,0.3,20,2.5,0.1\n0.4,0.4,90,1,0.7\n"
      "0.5,0.5,95,0.5,\n0.6,0.6,failed,0.1,0\n0.7,0.7,failed,,\n0.8,0.8,,,\n");
  REQUIRE_MESSAGE(result.status == 0, result.errors);
  CHECK(result.output.starts_with("x,y,yield,cost,impurity\n"));
  CHECK(count_of(result.output, ",,,\n") == 12);
  check_mentions(result.errors,
                 {"6 done, 1 failed, 1 pending; 1 without yield; 1 without impurity", "as measured: 2 points",
                  "\n3       30     2     0.1       0.2  0.2\n2       10     1     0.1       0.1  0.1\n"});
  check_mentions(FrontLab().suggest("x,y,yield,cost,impurity\n0.1,0.1,10,1,0.9\n0.2,0.2,30,2,0.6\n").errors,
                 {"No result meets every outcome constraint. Row 3 comes nearest."});
}

TEST_CASE(
    "the batch lies on the feasible front, in any order of the rows, with a prediction of each output") {
  const FrontLab lab;
  const ProgramResult result = lab.suggest(grid_table(), "--predictions");
  const Table batch(result.output, "the batch");
  int on_front = 0;
  for (std::size_t row = 0; row < batch.rows(); ++row) {
    const auto cell = [&](const char* name) { return batch.number(row, batch.column(name)); };
    on_front += cell("y") < 0.05 && cell("x") < 0.72 ? 1 : 0;
    CHECK(std::abs(cell("yield_mean") - 100 * cell("x")) < 3 * cell("yield_sd") + 1);
    CHECK(std::abs(cell("impurity_mean") - cell("x") * cell("x")) < 0.03);
  }
  CHECK(on_front >= 10);
  std::vector<std::string> rows = grid_rows();
  std::ranges::reverse(rows);
  CHECK(lab.suggest(grid_table(rows), "--predictions").output == result.output);

  lab.write("p.csv", "x,y\n0.5,0.5\n");
  const Table predicted(lab.run({"predict", "c.yaml", "--results", "r.csv", "--points", "p.csv"}).output,
                        "predictions");
  CHECK(predicted.names() == std::vector<std::string>{"x", "y", "yield_mean", "yield_sd", "cost_mean",
                                                      "cost_sd", "impurity_mean", "impurity_sd"});
  CHECK(predicted.number(0, 4) == doctest::Approx(1).epsilon(0.02));
}

TEST_CASE("a slip in one output is named, and a result with a large error is not on the judged front") {
  std::vector<std::string> rows = grid_rows();
  rows[12] = "0.4,0.6,40,10,0.16\n";
  check_mentions(FrontLab().suggest(grid_table(rows)).errors, {"row 14", "cost = 10 is far from"});

  std::string table = "x,y,yield,cost,impurity,sem\n";
  Rng rng(1);
  for (const std::string& row : grid_rows()) {
    const Table cells("a,b,c,d,e\n" + row, "");
    table += row.substr(0, row.size() - 1) + ",1\n";
    table += format_number(cells.number(0, 0)) + "," + format_number(cells.number(0, 1)) + "," +
             format_number(cells.number(0, 2) + 2 * rng.normal()) + ",,,1\n";
  }
  const std::string errors =
      FrontLab(kYieldAndCost + ", errors: {yield: sem}").suggest(table + "0.3,0.91,99,1.21,0.09,80\n").errors;
  const std::size_t judged = errors.find("by the model's means");
  REQUIRE(judged != std::string::npos);
  CHECK(errors.find("0.91") < judged);
  CHECK(errors.find("0.91", judged) == std::string::npos);
}

TEST_CASE("a plate whose second assay is not among the results is not overwritten") {
  const FrontLab lab;
  lab.write("r.csv", "x,y,yield,cost,impurity\n0.1,0.1,10,,\n");
  const std::string plate = "x,y,yield,cost,impurity\n0.1,0.1,10,2,\n";
  lab.write("plate.csv", plate);
  CHECK(lab.run({"suggest", "c.yaml", "--results", "r.csv", "--out", "plate.csv"}).status == 2);
  CHECK(lab.read("plate.csv") == plate);
}

TEST_CASE("faults in the keys of several outputs are named") {
  const auto refusal = [](const std::string& keys, const std::string& rest = "") {
    const ProgramResult result = FrontLab(keys, rest).run({"check", "c.yaml"});
    CHECK(result.status == 2);
    return result.errors;
  };
  check_mentions(refusal(kYieldAndCost + ", goal: maximize"),
                 {"c.yaml:1", "problem.goal", "takes its place"});
  check_mentions(refusal("objectives: [{name: a}]"), {"objectives.0.goal is required"});
  check_mentions(refusal("objectives: [{name: a, goal: target}]"), {"target is required"});
  check_mentions(refusal("objectives: [{name: a, goal: target, target: [2, 1]}]"), {"low to high"});
  check_mentions(refusal("objectives: [{name: a, goal: minimize, target: 1}]"), {"only `goal: target`"});
  check_mentions(refusal("objective: a, outputs: [A]"), {"problem.outputs", "already the name"});
  check_mentions(refusal("outputs: [x]"), {"variables.0.name", "an output's column"});
  check_mentions(refusal("outputs: [impurity], outcome_constraints: ['impurty < 1']"),
                 {"outcome_constraints", "'impurty'", "'impurity'"});
  check_mentions(refusal("goal: evidence, outputs: [a]"), {"one log-likelihood"});
  check_mentions(refusal(kYieldAndCost, "algorithms: [turbo]"), {"algorithms.0.name", "nsga2"});

  const FrontLab lab(kYieldAndCost);
  const std::string resolved = lab.run({"check", "c.yaml"}).output;
  lab.write("c.yaml", resolved);
  CHECK(lab.run({"check", "c.yaml"}).output == resolved);
}

// Above y = 0.8 the cost cannot be had, and above x = 0.9 nothing.
constexpr const char* kPointProgram = R"(BEGIN { if (x > 0.9) exit 1
  printf "working\n{\"note\": \"a, \\\"1\\\"\", \"impurity\": %.17g, \"yield\": %.17g, \"cost\": %s}\n",
    x * x, 100 * x, (y > 0.8 ? "NaN" : sprintf("%.17g", x + y)) })";
constexpr const char* kBatchProgram = R"(NR == 1 { print "impurity,id,yield,cost" }
  NR > 1 && $2 > 0.9 { print "," $1 ",failed," }
  NR > 1 && $2 <= 0.9 { printf "%.17g,%d,%.17g,%s\n", $2 * $2, $1, 100 * $2, ($3 > 0.8 ? "" : sprintf("%.17g", $2 + $3)) })";
constexpr const char* kThreeRounds = "initial_points: 30\niterations: 2\n";

TEST_CASE(
    "point and batch commands give the same trace, whose front and hypervolume follow from its outputs") {
  const FrontLab point(kYieldAndCost + ", command: [awk, -v, 'x={x}', -v, 'y={y}', -f, f.awk]", kThreeRounds);
  const FrontLab batch(kYieldAndCost + ", command: [awk, '-F,', -f, f.awk], command_mode: batch",
                       kThreeRounds);
  point.write("f.awk", kPointProgram);
  batch.write("f.awk", kBatchProgram);
  const ProgramResult result = point.run({"c.yaml"});
  REQUIRE_MESSAGE(result.status == 0, result.errors);
  check_mentions(result.errors, {"gave no 'cost'"});
  check_mentions(result.output, {"maximize yield, minimize cost; subject to impurity <= 0.5", "hypervolume",
                                 "The front (sober, seed 0)"});
  REQUIRE(batch.run({"c.yaml"}).status == 0);
  const auto trace = trace_in(point, kFrontTrace);
  CHECK(trace["result"]["front"] == trace_in(batch, kFrontTrace)["result"]["front"]);

  std::vector<std::pair<double, double>> feasible;
  int failures = 0;
  for (const auto& round : trace["iterations"]) {
    const auto& outputs = round["outputs"];
    CHECK(round["values"] == outputs["yield"]);
    for (std::size_t j = 0; j < round["points"].size(); ++j) {
      failures += round["points"][j][0] > 0.9 ? 1 : 0;
      if (!outputs["cost"][j].is_null() && outputs["impurity"][j] <= 0.5)
        feasible.emplace_back(outputs["cost"][j], outputs["yield"][j]);
    }
  }
  std::ranges::sort(feasible);
  double best = 0;
  double volume = 0;
  std::size_t members = 0;
  for (const auto& [cost, yield] : feasible) {
    volume += (3 - cost) * std::max(yield - best, 0.0);
    members += yield > best || members == 0 ? 1 : 0;
    best = std::max(best, yield);
  }
  CHECK(failures > 0);
  CHECK(trace["result"]["failed_evaluations"] == failures);
  CHECK(trace["iterations"][2]["hypervolume"].get<double>() == doctest::Approx(volume));
  CHECK(trace["result"]["front"].size() == members);
  CHECK(trace["result"]["best_value"] == best);
  CHECK(trace["result"]["front"][0]["point"] == trace["result"]["best_point"]);
  check_mentions(point.run({"table", "results"}).output, {"hypervolume"});
}

TEST_CASE("a run with several outputs that is killed loses none of them, and ends as an unbroken one") {
  const std::string keys = kYieldAndCost + ", command: [sh, f.sh, '{x}', '{y}']";
  const std::string rest = std::string(kThreeRounds) + "evaluator: {workers: 1}\n";
  const FrontLab unbroken(keys, rest);
  const FrontLab broken(keys, rest);
  for (const FrontLab* lab : {&unbroken, &broken}) {
    lab->write("f.awk", kPointProgram);
    lab->write("f.sh",
               "if [ -e hold ] && [ $SOBER_ROUND$SOBER_ID = 17 ]; then touch held; exec sleep 30; fi\n"
               "echo >> calls; awk -v x=$1 -v y=$2 -f f.awk\n");
  }
  REQUIRE(unbroken.run({"c.yaml"}).status == 0);
  broken.write("hold", "");
  Program program(broken, {"c.yaml"});
  wait_until([&] { return std::filesystem::exists(broken.path() / "held"); });
  program.send(SIGKILL);
  program.wait();
  std::filesystem::remove(broken.path() / "hold");
  REQUIRE(broken.run({"c.yaml"}).status == 0);
  CHECK(broken.read("calls") == unbroken.read("calls"));
  CHECK(without_timings(trace_in(broken, kFrontTrace)) == without_timings(trace_in(unbroken, kFrontTrace)));
}

TEST_CASE("a command that misspells an output, or prints one number, is told of at once") {
  const FrontLab misspelt(kYieldAndCost + R"(, command: [echo, '{"yield": {x}, "Cost": 1, "impurity": 0}'])",
                          kThreeRounds);
  const ProgramResult result = misspelt.run({"c.yaml"});
  CHECK(result.status == 1);
  check_mentions(result.errors, {"no initial evaluation gave the output 'cost'"});
  CHECK(trace_in(misspelt, kFrontTrace)["result"]["evaluations"] == 30);
  check_mentions(FrontLab(kYieldAndCost + ", command: [echo, 1]").run({"c.yaml"}).errors,
                 {"JSON object", "'impurity'"});
}

TEST_CASE("a run with nothing feasible has no best value, and goes on from its trace") {
  const FrontLab lab(
      R"(outputs: [g], outcome_constraints: ['g >= 2'], command: [echo, '{"value": {x}, "g": {y}}'])",
      "initial_points: 12\niterations: 1\n");
  check_mentions(lab.run({"c.yaml"}).output,
                 {"No result has every objective and meets every outcome constraint"});
  check_mentions(lab.run({"c.yaml", "--set", "iterations=2"}).errors, {"24 evaluations are already saved"});
  const auto result = trace_in(lab, kFrontTrace)["result"];
  CHECK(result["evaluations"] == 36);
  CHECK(result["best_value"].is_null());
  CHECK(result["front"].empty());
}

TEST_CASE("a trace of one objective has none of the keys of several") {
  const FrontLab lab("command: [echo, '{x}']", "initial_points: 4\niterations: 0\n");
  REQUIRE(lab.run({"c.yaml"}).status == 0);
  for (const char* key : {"outputs", "objectives", "outcome_constraints", "hypervolume", "front"})
    CHECK(count_of(lab.read(kFrontTrace), '"' + std::string(key) + '"') == 0);
}

TEST_CASE("a sheet that lists every price has as its results only the rows that were run") {
  const ScratchFolder folder;
  std::string sheet = "a,b,yield,cost\n";
  for (int row = 0; row < 100; ++row) {
    const int a = row / 10;
    const int b = row % 10;
    sheet += std::to_string(a) + "," + std::to_string(b) + "," +
             (row % 7 == 3 ? std::to_string(10 * a) : "") + "," + std::to_string(a + 3 * b) + "\n";
  }
  folder.write("sheet.csv", sheet);
  folder.write("c.yaml",
               "problem: {name: pool, file: sheet.csv, features: [a, b], objectives: [{name: yield, goal: "
               "maximize}, {name: cost, goal: minimize}]}\nbatch_size: 6\n");
  const ProgramResult result = run_program(folder, {"suggest", "c.yaml"});
  check_mentions(result.errors, {"14 measured rows", "86 candidates are untried"});
  const Table batch(result.output, "the batch");
  REQUIRE(batch.rows() == 6);
  for (std::size_t row = 0; row < 4; ++row) CHECK(batch.number(row, batch.column("b")) <= 1);
}

TEST_CASE("a part of a pool that looks best but always fails is left") {
  const ScratchFolder folder;
  std::string sheet = "a,b,yield,cost\n";
  for (int row = 0; row < 900; ++row) {
    const int a = row / 30;
    const int b = row % 30;
    sheet += fmt::format("{},{},{}\n", a, b, a >= 20 ? "failed,failed" : fmt::format("{},{}", 3 * a + b, b));
  }
  folder.write("sheet.csv", sheet);
  folder.write(
      "c.yaml",
      "problem: {name: pool, file: sheet.csv, features: [a, b], objectives: [{name: yield, goal: maximize}, "
      "{name: cost, goal: minimize}]}\nbatch_size: 12\ninitial_points: 40\niterations: 4\n");
  REQUIRE(run_program(folder, {"c.yaml"}).status == 0);
  CHECK(trace_in(folder, kFrontTrace)["result"]["failed_evaluations"] < 35);
}

TEST_CASE("on the arylations, sober leaves under half the gap in hypervolume that random does" *
          doctest::skip(!std::filesystem::exists(SearchPaths::standard({}).data_folder /
                                                 "arylation_yield_cost.csv"))) {
  const ScratchFolder folder;
  REQUIRE(
      run_program(folder, {checkout_file("configs/fronts/arylation.yaml"), "--out", "out", "--threads", "1"})
          .status == 0);
  const Table table(run_program(folder, {"table", "out", "--format", "csv"}).output, "the table");
  const auto gap = [&](std::size_t row) { return 100 - table.number(row, table.column("mean")); };
  REQUIRE(table.text(1, table.column("algorithm")) == "random");
  CHECK(gap(0) < 0.5 * gap(1));
}

}  // namespace
}  // namespace sober::test
