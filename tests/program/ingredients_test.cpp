#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "sober/core/types.hpp"
#include "sober/tables/table.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

constexpr Index kIngredientWells = 96;

/// At most `most` of `count` amounts, which add up to `total`.
struct IngredientRules {
  int count = 20;
  int most = 4;
  double factor = 1;
  double least = 0;
  double total = 1;
  std::string type = "continuous";

  [[nodiscard]] std::string config() const {
    std::string variables;
    std::string constraints;
    std::vector<std::string> amounts;
    std::vector<std::string> switches;
    for (int i = 0; i < count; ++i) {
      amounts.push_back(fmt::format("x{}", i));
      switches.push_back(fmt::format("u{}", i));
      variables += fmt::format("{{name: x{0}, type: {1}, low: 0, high: {2}}}, {{name: u{0}, type: binary}}, ",
                               i, type, total);
      constraints += fmt::format("x{0} <= {1} * u{0}, ", i, factor);
      if (least > 0) constraints += fmt::format("x{0} >= {1} * u{0}, ", i, least);
    }
    return fmt::format(
        "problem: {{name: custom, variables: [{}], constraints: [{}{} <= {}, {} == {}]}}\nbatch_size: {}\n",
        variables, constraints, fmt::join(switches, " + "), most, fmt::join(amounts, " + "), total,
        kIngredientWells);
  }

  /// The amounts of each well, once they are seen to keep the rules.
  [[nodiscard]] Matrix checked_amounts(const ProgramResult& result) const {
    REQUIRE_MESSAGE(result.status == 0, result.errors);
    const Table table = parse_table(result.output, "batch");
    REQUIRE(table.rows() == kIngredientWells);
    Matrix amounts(count, kIngredientWells);
    int faults = 0;
    for (Index well = 0; well < kIngredientWells; ++well) {
      for (int i = 0; i < count; ++i) {
        const double amount = amounts(i, well) = table.number(well, table.column(fmt::format("x{}", i)));
        const bool is_on = table.text(well, table.column(fmt::format("u{}", i))) == "1";
        const bool is_residue = amount > 0 && amount < 1e-9;
        faults += (is_on ? amount < least || is_residue : amount != 0) ? 1 : 0;
      }
      faults += (amounts.col(well).array() != 0).count() > most ? 1 : 0;
      faults += std::abs(amounts.col(well).sum() - total) > 1e-9 ? 1 : 0;
    }
    CHECK(faults == 0);
    return amounts;
  }
};

TEST_CASE("k_of_n: every ingredient gets its share of the first design, and unused ones are 0") {
  for (const IngredientRules& rules :
       {IngredientRules{},
        {.count = 12, .most = 3, .factor = 1e9, .least = 0.1},
        {.count = 15, .most = 5, .factor = 100, .least = 5, .total = 100, .type = "integer"}}) {
    CAPTURE(rules.count);
    const ScratchFolder folder;
    folder.write("c.yaml", rules.config());
    const Matrix amounts = rules.checked_amounts(run_program(folder, {"suggest", "c.yaml"}));
    const Vector uses = (amounts.array() > 0).cast<double>().rowwise().sum();
    CHECK(uses.minCoeff() > 0.7 * uses.mean());
    CHECK(uses.maxCoeff() < 1.3 * uses.mean());
  }
}

TEST_CASE("k_of_n: later batches keep exact zeros, and find the recipe") {
  for (const IngredientRules& rules : {IngredientRules{}, {.factor = 100, .least = 0.05}}) {
    CAPTURE(rules.least);
    const ScratchFolder folder;
    folder.write("c.yaml", rules.config());
    Vector recipe = Vector::Zero(rules.count);
    recipe[3] = 0.5;
    recipe[7] = 0.3;
    recipe[18] = 0.2;
    std::string results = "value";
    for (int i = 0; i < rules.count; ++i) results += fmt::format(",x{0},u{0}", i);
    double best = kInfinity;
    std::vector<std::string> arguments = {"suggest", "c.yaml"};
    for (int round = 0; round < 4; ++round) {
      const Matrix amounts = rules.checked_amounts(run_program(folder, arguments));
      for (Index well = 0; well < kIngredientWells; ++well) {
        const double value = (amounts.col(well) - recipe).squaredNorm();
        best = std::min(best, value);
        results += fmt::format("\n{}", value);
        for (const double amount : amounts.col(well))
          results += fmt::format(",{},{}", amount, amount > 0 ? 1 : 0);
      }
      folder.write("r.csv", results);
      arguments = {"suggest", "c.yaml", "--results", "r.csv"};
    }
    CHECK(best < 0.01);
  }
}

}  // namespace
}  // namespace sober::test
