#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numbers>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/tables/point_table.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

Problem measured_battery(const std::string& table, std::string* notices = nullptr) {
  const ScratchFolder folder;
  folder.write("z.csv", table);
  ConfigSource source{folder.write("c.yaml", "problem: {name: ecm, spectrum: z.csv, pairs: 1}")};
  if (notices != nullptr) source.reporter.notice = [=](const std::string& sentence) { *notices += sentence; };
  return load_config(source).problem;
}

TEST_CASE("the battery benchmarks match their reference values") {
  for (const std::string name : {"ecm_2rc", "ecm_5rc"}) {
    const Problem problem = load_config({checkout_file("configs/" + name + ".yaml")}).problem;
    CHECK(problem.facts.true_log_evidence.has_value());
    const Table table = read_table(checkout_file("tests/data/expected/" + name + ".csv"));
    const Matrix points = read_points(table, problem.space);
    REQUIRE(points.cols() == 12);
    for (Index row = 0; row < points.cols(); ++row) {
      const Simulation simulation = problem.simulator(points.col(row));
      CHECK(std::abs(simulation.log_likelihood / table.number(row, table.column("value")) - 1) < 1e-9);
      const double variance = std::exp(-std::exp(points(points.rows() - 1, row)));
      const double implied = -0.5 * std::exp(2 * simulation.discrepancy) / variance -
                             100 * std::log(2 * std::numbers::pi * variance);
      CHECK(std::abs(implied / simulation.log_likelihood - 1) < 1e-9);
    }
  }
}

TEST_CASE("a spectrum loses its inductive end, in any layout and unit") {
  const Vector point = from_list({1, 0.2, 0.1, 1.5});
  const double clean = measured_battery("1,3,-1\n10,2,0.1\n100,1,-0.5\n").objective(point);
  std::string notices;
  const Problem negated = measured_battery("Hz;Re;-Im\n1000;1;-0,2\n100;1;0,5\n10;2;-0,1\n1;3;1\n", &notices);
  CHECK(negated.objective(point) == clean);
  CHECK(notices.find("1 of 4 points are left out") != std::string::npos);
  CHECK(notices.find("-Im Z") != std::string::npos);
  // In milliohms, only the density's unit changes.
  const Problem scaled =
      measured_battery("z_imag,note,frequency_hz,z_real\n-1000,a,1,3000\n100,b,10,2000\n-500,c,100,1000\n");
  const Vector moved = point + from_list({std::log(1000), 0, 0, 0});
  CHECK(std::abs(scaled.objective(moved) - clean + 6 * std::log(1000)) < 1e-9);
  CHECK(std::abs(scaled.space.log_prior(moved)[0] - negated.space.log_prior(point)[0]) < 1e-9);
}

TEST_CASE("unusable spectra are refused") {
  for (const char* table : {"", "1,2\n3,4\n5,6\n", "1,3,-1\n0,2,-1\n5,1,-1\n", "1,3,-1\n1,2,-1\n1,1,-1\n",
                            "1,3,-1\n2,x,-1\n3,1,-1\n"})
    CHECK_THROWS_AS(measured_battery(table), InputError);
}

TEST_CASE("a resumed evidence run equals an unbroken one") {
  const ScratchFolder folder;
  const auto run = [&](const std::string& out, const std::string& rounds, const std::string& threads) {
    REQUIRE(run_program(folder,
                        {checkout_file("configs/ecm_2rc.yaml"), "--out", out, "--threads", threads, "--set",
                         "batch_size=20", "--set", "algorithms=[sober, {name: sober-lfi, candidates: 1000}]",
                         "--set", "iterations=" + rounds})
                .status == 0);
  };
  run("whole", "2", "1");
  run("broken", "1", "2");
  run("broken", "2", "2");
  for (const std::string label : {"sober", "sober-lfi"}) {
    const auto result = [&](const std::string& out) {
      auto json = nlohmann::json::parse(folder.read(out + "/" + label + "/seed-0.json"));
      CHECK(json["iterations"][1]["log_evidence"].is_number());
      json["result"].erase("overhead_seconds");
      json["result"].erase("evaluation_seconds");
      return json["result"];
    };
    CHECK(result("whole").dump() == result("broken").dump());
    CHECK(result("whole")["posterior_sd"]["noise"].is_number());
    const std::string samples = folder.read("whole/" + label + "/seed-0.posterior.csv");
    CHECK(std::ranges::count(samples, '\n') == 4001);
    CHECK((samples == folder.read("broken/" + label + "/seed-0.posterior.csv")));
  }
}

TEST_CASE("a user's likelihood gets its evidence from a run and from suggest") {
  const ScratchFolder folder;
  folder.write("c.yaml", R"(problem:
  name: custom
  goal: evidence
  variables: [{name: x, type: continuous, low: 0, high: 1}, {name: c, type: categorical, values: [a, b]}]
  command: [echo, "-3.25"]
initial_points: 12
batch_size: 4
iterations: 1
)");
  for (const char* time : {"first", "again, from the trace"}) {
    CAPTURE(time);
    const std::string summary = run_program(folder, {"c.yaml"}).output;
    CHECK(summary.find("-3.250 ± 0.000") != std::string::npos);
    CHECK(summary.find("MAP") != std::string::npos);
  }
  folder.write("r.csv", "x,c,value\n0.1,a,-2\n0.5,b,-2\n0.9,a,-2\n");
  const ProgramResult suggested = run_program(folder, {"suggest", "c.yaml", "--results", "r.csv"});
  CHECK(suggested.status == 0);
  CHECK(suggested.errors.find("not settled") != std::string::npos);
  const ProgramResult refused = run_program(folder, {"check", "c.yaml", "--set", "algorithms=[turbo]"});
  CHECK(refused.status == 2);
  CHECK(refused.errors.find("evidence") != std::string::npos);
}

}  // namespace
}  // namespace sober::test
