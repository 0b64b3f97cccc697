// What a pool's candidates are described by: the kind of fingerprint, reactions and sequences.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/random.hpp"
#include "support/mentions.hpp"
#include "support/program.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

using BatchLines = std::set<std::string>;

const auto kHasFingerprints = doctest::skip(rdkit_version().empty());

struct DescribedPool : ScratchFolder {
  void configure(const std::string& keys,
                 const std::string& rest = "batch_size: 50\ninitial_points: 50\n") const {
    write("c.yaml",
          "problem: {name: pool, file: l.csv, objective: score, goal: maximize, " + keys + "}\n" + rest);
  }

  ProgramResult run(std::vector<std::string> arguments, int status = 0) const {
    arguments.insert(arguments.end(), {"--threads", "1"});
    ProgramResult result = run_program(*this, arguments, {{"SOBER_CACHE_DIR=cache"}});
    REQUIRE_MESSAGE(result.status == status, result.errors);
    return result;
  }

  ProgramResult suggest_after(const std::string& results, int status = 0) const {
    write("r.csv", results);
    return run({"suggest", "c.yaml", "--results", "r.csv"}, status);
  }

  /// With the default sizes, the batch has every candidate that is left.
  static BatchLines lines_of(const ProgramResult& result) {
    std::istringstream text(result.output.substr(result.output.find('\n') + 1));
    BatchLines lines;
    for (std::string line; std::getline(text, line);) lines.insert(line);
    return lines;
  }

  /// 120 ethers and amines, of which the long ones score best.
  void write_chains() const {
    std::string library = "smiles,score\n";
    for (int i = 0; i < 120; ++i) {
      library += fmt::format("F{}{}{},{}\n", std::string(1 + i / 12, 'C'), i % 2 == 0 ? 'O' : 'N',
                             std::string(1 + i % 12 / 2, 'C'), i);
    }
    write("l.csv", library);
  }

  [[nodiscard]] nlohmann::json trace(const std::string& folder, const std::string& label = "sober") const {
    return without_timings(trace_in(*this, folder + "/" + label + "/seed-0.json"));
  }
};

const std::string kSmallRounds = "batch_size: 6\ninitial_points: 6\niterations: 3\n";

TEST_CASE_FIXTURE(DescribedPool, "pool features: which fingerprint a config gets" * kHasFingerprints) {
  write_chains();
  const auto check = [&](const std::string& keys, const std::string& algorithm, const std::string& kind,
                         int radius) {
    configure("smiles: smiles" + keys, "algorithms: [" + algorithm + "]");
    check_mentions(run({"check", "c.yaml"}).output,
                   {"fingerprint: " + kind + "\n", fmt::format("fingerprint_radius: {}\n", radius)});
  };
  check("", "sober", "counts-and-pairs", 2);
  check("", "sober-lfi", "morgan-bits", 3);
  check("", "{name: sober-ts}", "morgan-bits", 3);
  check(", fingerprint_bits: 512", "sober", "morgan-bits", 3);
  check(", fingerprint_radius: 1", "sober", "morgan-bits", 1);
  check(", fingerprint: morgan-counts, fingerprint_radius: 1", "sober-lfi", "morgan-counts", 1);
  configure("smiles: smiles, fingerprint: counts-and-pairs, fingerprint_bits: 16384");
  check_mentions(run({"check", "c.yaml"}, 2).errors, {"fingerprint_bits", "14336"});
}

TEST_CASE_FIXTURE(DescribedPool,
                  "pool features: a run is the same whatever runs beside it" * kHasFingerprints) {
  write_chains();
  write("r.csv", "smiles,score\nCCCCCCCCCCCCS,200\nFCOC,0\n");
  configure("smiles: smiles", kSmallRounds);
  run({"c.yaml", "--results", "r.csv", "--out", "a", "--set", "algorithms=[sober,sober-lfi]"});
  run({"c.yaml", "--results", "r.csv", "--out", "b", "--set", "algorithms=[sober-lfi,sober]"});
  for (const char* label : {"sober", "sober-lfi"}) CHECK(trace("a", label) == trace("b", label));
  CHECK(trace("a", "sober-lfi")["config"]["problem"]["fingerprint"] == "morgan-bits");
  // They are compared in one column.
  CHECK(run({"table", "a"}).output.find("#2") == std::string::npos);
}

TEST_CASE_FIXTURE(DescribedPool,
                  "pool features: a run from before the key keeps the paper's bits" * kHasFingerprints) {
  write_chains();
  configure("smiles: smiles", kSmallRounds);
  const std::string bits = "problem.fingerprint=morgan-bits";
  run({"c.yaml", "--out", "new"});
  run({"c.yaml", "--out", "whole", "--set", bits});
  run({"c.yaml", "--out", "old", "--set", bits, "--set", "iterations=1"});
  nlohmann::json old = trace_in(*this, "old/sober/seed-0.json");
  REQUIRE(old["config"]["problem"].erase("fingerprint") == 1);
  write("old/sober/seed-0.json", old.dump());

  check_mentions(run({"c.yaml", "--out", "old", "--set", "problem.fingerprint=morgan-counts"}, 2).errors,
                 {"problem.fingerprint was", "morgan-bits"});
  check_mentions(run({"c.yaml", "--out", "old", "--set", "iterations=2"}).errors,
                 {"keeps `fingerprint: morgan-bits`"});
  run({"c.yaml", "--out", "old"});
  CHECK(trace("old")["iterations"] == trace("whole")["iterations"]);
  CHECK(trace("old")["iterations"] != trace("new")["iterations"]);
}

TEST_CASE_FIXTURE(DescribedPool,
                  "pool features: reactions are matched by their structures" * kHasFingerprints) {
  write("l.csv",
        "id,acid,additive,T\nA,CC(=O)O,,20\nB,CC(=O)O,CCN,20\nC,OC(C)=O,NCC,20\nD,CCC(=O)O,none,40\n"
        "E,CCC(=O)O,C1CC,40\nF,CCC(=O)O,CCN,40\n");
  configure("smiles: [acid, additive], features: [T], id: id");
  const ProgramResult all = run({"suggest", "c.yaml"});
  CHECK(all.output.starts_with("row,id,acid,additive,T,score\n"));
  CHECK(lines_of(all) ==
        BatchLines{"1,A,CC(=O)O,,20,", "2,B,CC(=O)O,CCN,20,", "4,D,CCC(=O)O,,40,", "6,F,CCC(=O)O,CCN,40,"});
  check_mentions(all.errors,
                 {"row 5 (line 6)", "'additive'", "'C1CC'", "rows 2 and 3", "empty cell of 'additive'"});

  const std::string header = "acid,additive,T,score\n";
  for (const std::string& results :
       {header + "OC(=O)C,C(N)C,20,1\nOC(=O)CC,-,40,2\n", std::string("id,score\nC,1\nD,2\n"),
        header + "CC(=O)O,CCN,20,1\nCCC(=O)O,,40,2\nOC=O,CCN,20,3\nCC(=O)O,CCS,30,4\n"}) {
    CAPTURE(results);
    CHECK(lines_of(suggest_after(results)) == BatchLines{"1,A,CC(=O)O,,20,", "6,F,CCC(=O)O,CCN,40,"});
  }
  check_mentions(suggest_after(header + "CC(=O)O,C1CC,20,1\n", 2).errors,
                 {"r.csv, row 2, column 'additive'"});
  check_mentions(suggest_after("id," + header + "B,CCC(=O)O,CCN,20,1\n", 2).errors,
                 {"column 'acid'", "id 'B'"});
}

TEST_CASE_FIXTURE(DescribedPool,
                  "pool features: a reagent that was never tried is judged by its like" * kHasFingerprints) {
  // More reagents than a category may have. Those with sulphur do well, in the heat.
  std::string library = "amine,base,T\n";
  std::string results = "amine,base,T,score\n";
  Rng rng(1);
  for (int i = 0; i < 1100; ++i) {
    const bool has_sulphur = i % 5 == 0;
    const std::string row =
        fmt::format("N{}O{}N{}{},{},{}", std::string(1 + i % 11, 'C'), std::string(1 + i / 11 % 10, 'C'),
                    std::string(1 + i / 110, 'C'), has_sulphur ? "S(=O)(=O)c1ccsc1" : "F",
                    i % 3 == 0 ? "[OH-]" : "CN", i % 2 == 0 ? 20 : 80);
    library += row + "\n";
    if (rng.uniform() < 0.05)
      results += fmt::format("{},{}\n", row, (has_sulphur ? 2 : 0) + i % 2 + rng.uniform() / 10);
  }
  write("l.csv", library);
  configure("smiles: [amine, base], features: [T]", "batch_size: 10\ninitial_points: 10\n");
  const BatchLines batch = lines_of(suggest_after(results));
  // A tenth of the pool is like that.
  CHECK(std::ranges::count_if(batch, [](const std::string& line) {
          return line.find('S') != std::string::npos && line.ends_with(",80,");
        }) >= 8);
}

TEST_CASE_FIXTURE(DescribedPool, "pool features: sequences are read, shown and matched whole") {
  write("l.csv", "variant,pH\nVDGV,7\nVDGA,7\nADG-,7\nVDG,7\nVDGV,7\nVDGV,8\n");
  configure("sequence: variant, features: [pH]");
  const ProgramResult all = run({"suggest", "c.yaml"});
  CHECK(all.output.starts_with("row,variant,pH,score\n"));
  CHECK(lines_of(all) == BatchLines{"1,VDGV,7,", "2,VDGA,7,", "3,ADG-,7,", "6,VDGV,8,"});
  check_mentions(all.errors, {"row 4 (line 5)", "'VDG' has the length 3"});

  const ProgramResult rest = suggest_after("variant,pH,score\nvdga,7,1\nVDGV,8,2\nVWGV,7,3\n");
  CHECK(lines_of(rest) == BatchLines{"1,VDGV,7,", "3,ADG-,7,"});
  check_mentions(rest.errors, {"row 4", "outside the pool", "variant[2] = 'W'"});
  check_mentions(suggest_after("variant,pH,score\nVDGVV,7,1\n", 2).errors,
                 {"row 2, column 'variant'", "length 5"});
  check_mentions(suggest_after("row,variant,pH,score\n1,VDGA,7,1\n", 2).errors,
                 {"column 'variant'", "its row 1"});

  write("l.csv", "variant,pH\nV,7\nVD,7\nVDG,7\n");
  check_mentions(run({"check", "c.yaml"}, 2).errors, {"l.csv, column 'variant'", "equally long"});
  configure("sequence: score");
  check_mentions(run({"check", "c.yaml"}, 2).errors, {"problem.sequence", "the objective"});
}

TEST_CASE_FIXTURE(DescribedPool, "pool features: the best of 4,096 sequences is found from 4% of them") {
  constexpr std::string_view kLetters = "ACDEFGHI";
  Rng rng(2);
  const Matrix effects = rng.normal(8, 4);
  std::string library = "variant,score\n";
  for (int i = 0; i < 4096; ++i) {
    double score = 0;
    for (int position = 0, rest = i; position < 4; ++position, rest /= 8) {
      library += kLetters[rest % 8];
      score += effects(rest % 8, position);
    }
    library += fmt::format(",{}\n", score);
  }
  write("l.csv", library);
  configure("sequence: variant", "batch_size: 32\ninitial_points: 32\niterations: 4\n");
  run({"c.yaml", "--out", "a", "--set", "iterations=2"});
  run({"c.yaml", "--out", "a"});
  CHECK(trace("a")["result"]["best_value"].get<double>() ==
        doctest::Approx(effects.colwise().maxCoeff().sum()));
}

}  // namespace
}  // namespace sober::test
