// Random spaces that mix steps, ordinals, conditions, shared values, descriptors and rules. Each rule comes
// with a check of its own, on the table that a user would see.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/space/descriptors.hpp"
#include "sober/tables/batch_table.hpp"
#include "sober/tables/point_table.hpp"
#include "sober/trace/trace_json.hpp"

namespace sober {
namespace {

struct Well {
  std::map<std::string, std::string> cells;

  [[nodiscard]] const std::string& word(const std::string& name) const { return cells.at(name); }
  double operator[](const std::string& name) const { return word(name).empty() ? 0 : std::stod(word(name)); }
  [[nodiscard]] int used(const std::vector<std::string>& names) const {
    return static_cast<int>(
        std::ranges::count_if(names, [&](const auto& name) { return (*this)[name] != 0; }));
  }
};

struct BenchRule {
  std::string text;
  std::function<bool(const Well&)> holds;
};

// Any of them can be met together.
std::vector<BenchRule> bench_rules() {
  constexpr double kSlack = 1e-8;
  return {
      {"not (solvent == 'water' and ligand == 'L2')",
       [](const Well& w) { return w.word("solvent") != "water" || w.word("ligand") != "L2"; }},
      {"solvent != 'ethanol' or temperature <= 60",
       [](const Well& w) { return w.word("solvent") != "ethanol" || w["temperature"] <= 60; }},
      {"ligand in ['L1', 'L2'] or volume >= 10",
       [](const Well& w) {
         return w.word("ligand") == "L1" || w.word("ligand") == "L2" || w["volume"] >= 10;
       }},
      {"volume * dose <= 40", [](const Well& w) { return w["volume"] * w["dose"] <= 40 + kSlack; }},
      {"nonzero(a, b, c) <= 2",
       [](const Well& w) {
         return w.used({"a", "b", "c"}) <= 2;
       }},
      {"a + b + c == 1", [](const Well& w) { return std::abs(w["a"] + w["b"] + w["c"] - 1) < kSlack; }},
      {"a^2 + b^2 <= 0.7", [](const Well& w) { return w["a"] * w["a"] + w["b"] * w["b"] <= 0.7 + kSlack; }},
      {"ligand != 'L1' or c == 0", [](const Well& w) { return w.word("ligand") != "L1" || w["c"] == 0; }},
      {"stirring >= 'medium' or volume < 30",
       [](const Well& w) { return w.word("stirring") != "slow" || w["volume"] < 30; }},
      {"solvent != cosolvent", [](const Well& w) { return w.word("solvent") != w.word("cosolvent"); }},
      {"20 <= volume + minutes / 2 <= 70",
       [](const Well& w) { return std::abs(w["volume"] + w["minutes"] / 2 - 45) <= 25; }},
      {"temperature + minutes <= 130", [](const Well& w) { return w["temperature"] + w["minutes"] <= 130; }},
      {"not sealed or nonzero(a, dose) <= 1",
       [](const Well& w) {
         return w["sealed"] == 0 || w.used({"a", "dose"}) <= 1;
       }},
      {"minutes not in [15, 25]", [](const Well& w) { return w["minutes"] != 15 && w["minutes"] != 25; }},
  };
}

struct RandomBench {
  explicit RandomBench(Rng& rng) {
    const auto sometimes = [&](Index one_in) { return rng.below(one_in) == 0; };
    const auto stepped = [](Variable variable, double step) {
      if (step > 0) variable.set_step(step);
      return variable;
    };
    const double fraction_step = sometimes(2) ? 0.05 : 0;
    for (const char* name : {"a", "b", "c"})
      variables.push_back(stepped(Variable::continuous(name, 0, 1), fraction_step));
    variables.push_back(stepped(Variable::continuous("volume", 0, 50), 2.5));
    variables.push_back(stepped(Variable::integer("minutes", 5, 62), 5));
    variables.push_back(Variable::numeric_ordinal("temperature", {sometimes(2) ? 40.0 : -78.0, 60, 80, 100}));
    if (sometimes(4)) variables.back().retire_level(80);
    variables.push_back(Variable::ordinal("stirring", {"slow", "medium", "fast"}));
    variables.push_back(Variable::categorical("ligand", {"L0", "L1", "L2", "L3", "L4"}));
    if (sometimes(2)) describe(variables.back(), rng.normal(1 + rng.below(12), 5));
    if (sometimes(4)) variables.back().retire("L0");
    variables.push_back(Variable::categorical("solvent", {"water", "ethanol", "DMSO"}));
    variables.push_back(Variable::binary("sealed"));
    variables.push_back(Variable::categorical("additive", {"none", "LiCl", "TBAB"}));
    variables.push_back(stepped(Variable::continuous("dose", 0.1, 2), sometimes(2) ? 0.1 : 0));
    variables.back().log_scale = sometimes(2);
    variables.back().when = "additive != 'none'";
    variables.push_back(Variable::categorical("cosolvent", {"DMSO", "water", "THF"}));
    variables.back().when = "dose > 1";
    for (const Index i : rng.subset(std::ssize(variables), rng.below(3)))
      variables[i].shared = 1 + rng.below(3);
    for (BenchRule& rule : bench_rules()) {
      if (sometimes(2)) rules.push_back(std::move(rule));
    }
  }

  [[nodiscard]] Space space() const {
    std::vector<std::string> texts;
    texts.reserve(rules.size());
    for (const BenchRule& rule : rules) texts.push_back(rule.text);
    return Space(variables, {}, texts);
  }

  void check_legal(const Well& well) const {
    for (const BenchRule& rule : rules) CHECK_MESSAGE(rule.holds(well), rule.text);
    CHECK(well.word("dose").empty() == (well.word("additive") == "none"));
    CHECK(well.word("cosolvent").empty() == (well["dose"] <= 1));
    CHECK(std::fmod(well["volume"], 2.5) == 0);
    CHECK(std::fmod(well["minutes"], 5) == 0);
    CHECK(std::set<double>{-78, 40, 60, 80, 100}.contains(well["temperature"]));
    for (const Variable& variable : variables) {
      if (variable.ladder && !variable.is_labelled()) CHECK(well.word(variable.name).size() <= 4);
    }
  }

  void check_plate(const Table& plate, std::set<std::map<std::string, std::string>>& seen) const {
    std::map<std::string, std::set<std::string>> values;
    for (std::size_t row = 0; row < plate.rows(); ++row) {
      Well well;
      for (const Variable& variable : variables) {
        const std::string& cell = well.cells[variable.name] = plate.text(row, plate.column(variable.name));
        if (!cell.empty()) values[variable.name].insert(cell);
      }
      check_legal(well);
      CHECK(seen.insert(well.cells).second);
    }
    for (const Variable& variable : variables) {
      if (variable.shared > 0) CHECK(std::ssize(values[variable.name]) <= variable.shared);
    }
  }

  std::vector<Variable> variables;
  std::vector<BenchRule> rules;
};

void check_random_bench(std::uint64_t seed, const std::string& method, Index wells,
                        const std::optional<Aims>& aims = {}) {
  CAPTURE(seed);
  CAPTURE(method);
  Rng rng(seed);
  const RandomBench bench(rng);
  const Problem problem{.name = "bench", .space = bench.space(), .goal = Goal::maximize};
  const Space& space = problem.space;
  const auto algorithm = make_algorithm(method, space, problem.goal);
  Campaign campaign = aims ? Campaign(space, *aims, algorithm, {.seed = seed})
                           : Campaign(space, problem.goal, algorithm, {.seed = seed});
  const Vector top = space.to_unit(space.sample_prior(1, rng));
  std::set<std::map<std::string, std::string>> seen;
  for (int plate = 0; plate < 3; ++plate) {
    const Batch batch = plate == 0 && seed % 2 == 0 ? campaign.ask_initial(wells) : campaign.ask(wells);
    REQUIRE(batch.points.cols() == wells);
    // The method chose nearly all of it.
    if (plate > 0)
      CHECK(batch.diagnostics.at("padded_points") + batch.diagnostics.at("fallback_points") <=
            static_cast<double>(wells) / 4);
    const Table table(batch_csv(problem, batch.points), "the plate");
    bench.check_plate(table, seen);
    CHECK(read_points(table, space) == batch.points);
    for (Index j = 0; j < wells; ++j)
      CHECK(point_from_json(space, point_to_json(space, batch.points.col(j))) == batch.points.col(j));
    const Matrix offsets = space.to_unit(batch.points).colwise() - top;
    Matrix outputs(3, wells);
    outputs << -offsets.colwise().squaredNorm(), offsets.colwise().sum(), offsets.topRows(2).colwise().sum();
    campaign.tell_outputs(batch.points, outputs.topRows(aims ? 3 : 1));
  }
}

TEST_CASE("on random benches every batch is full, legal and new, and reads back unchanged") {
  const std::vector<std::string> methods = {"sober", "sober", "{name: sober-lfi, candidates: 2000}", "random",
                                            "sober"};
  for (std::uint64_t seed = 0; seed < 25; ++seed)
    check_random_bench(seed, methods[seed % methods.size()], 32);
}

TEST_CASE("so is every batch for a front, a compromise or an outcome constraint") {
  const std::vector<Aims> aims = {
      Aims({Aim::maximize("u"), Aim::minimize("v")}, {"w"}, {"w <= 0.2"}),
      Aims({{.name = "u", .kind = Aim::Kind::maximize, .weight = 2}, {.name = "v", .weight = 1}}, {"w"}),
      Aims({Aim::target("u", -1)}, {"v", "w"}, {"v + w <= 1"})};
  for (std::uint64_t seed = 200; seed < 212; ++seed)
    check_random_bench(seed, seed % 4 == 0 ? "nsga2" : "sober", 32, aims[seed % 3]);
}

TEST_CASE("the baselines keep to a bench too") {
  std::uint64_t seed = 100;
  for (const char* method :
       {"{name: sober-ts, candidates: 500, thompson_samples: 50}", "ts", "decoupled-ts", "dpp-ts", "dpp",
        "turbo", "gibbon", "hallucination", "local-penalisation", "mc-saa"})
    check_random_bench(seed++, method, 8);
}

}  // namespace
}  // namespace sober
