#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "support/mentions.hpp"
#include "support/program.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

const auto kNeedsRdkit = doctest::skip(rdkit_version().empty());
const std::string kSmallLibrary = "smiles,score\nCCO,1.5\nC1CC,9\nCCN,2.25\n,9\nc1ccccc1,-0.5\nCC#N,4\n";

struct PoolFolder : ScratchFolder {
  void configure(const std::string& keys, const std::string& rest = "") const {
    write("c.yaml", "problem: {name: pool, objective: score, goal: maximize, " + keys + "}\n" + rest);
  }

  ProgramResult attempt(std::vector<std::string> arguments) const {
    arguments.insert(arguments.end(), {"--threads", "1"});
    return run_program(*this, arguments, {{"SOBER_CACHE_DIR=cache"}});
  }

  ProgramResult succeed(const std::vector<std::string>& arguments) const {
    ProgramResult result = attempt(arguments);
    REQUIRE_MESSAGE(result.status == 0, result.errors);
    return result;
  }

  void check_refused(const std::vector<std::string>& arguments,
                     std::initializer_list<std::string> parts) const {
    const ProgramResult result = attempt(arguments);
    CHECK(result.status == 2);
    check_mentions(result.errors, parts);
  }

  nlohmann::json trace(const std::string& label = "sober") const {
    return without_timings(trace_in(*this, "results/c/" + label + "/seed-0.json"));
  }

  nlohmann::json fresh_rounds(const std::string& label = "sober") const {
    succeed({"c.yaml", "--fresh"});
    return trace(label)["iterations"];
  }

  /// 600 rows of a number and a category. `change` may replace the score of a row, which counts from 1.
  void write_grid(const std::function<double(int, double)>& change = {}) const {
    std::string text = "x,kind,score\n";
    for (int i = 0; i < 600; ++i) {
      const int x = i * 7 % 200;
      const double score = (i / 200 == 1 ? 30 : 0) - std::abs(x - 120.3);
      text += std::to_string(x) + "," + "abc"[i / 200] + "," +
              std::to_string(change ? change(i + 1, score) : score) + "\n";
    }
    write("grid.csv", text);
  }
};

double top_share_of(const nlohmann::json& trace) {
  return trace["iterations"].back()["diagnostics"]["top_1_percent_found"];
}

TEST_CASE_FIXTURE(PoolFolder, "pools: bad SMILES are reported by row and left out" * kNeedsRdkit) {
  write("l.csv", kSmallLibrary);
  configure("file: l.csv, smiles: smiles", "initial_points: 2\nbatch_size: 3\n");
  const ProgramResult result = succeed({"c.yaml"});
  check_mentions(result.errors, {"row 2 (line 3): 'C1CC'", "row 4 (line 5): the SMILES is blank"});
  check_mentions(result.output, {"row=6", "smiles=CC#N"});
  const nlohmann::json run = trace();
  CHECK(run["variables"].dump() == R"(["row","smiles"])");
  CHECK(run["result"]["status"] == "exhausted");
  CHECK(run["result"]["evaluations"] == 4);
  CHECK(run["result"]["best_point"].dump() == R"({"row":6,"smiles":"CC#N"})");
  CHECK(run["optimum"] == 4);
}

TEST_CASE_FIXTURE(PoolFolder, "pools: a library as people save it gives the same run" * kNeedsRdkit) {
  configure("file: l.csv, smiles: smiles", "initial_points: 2\nbatch_size: 1\n");
  write("l.csv", kSmallLibrary);
  const nlohmann::json clean = fresh_rounds();
  std::string wide = "\xFF\xFE";
  for (const char letter : kSmallLibrary) wide += {letter, '\0'};
  for (const std::string& saved :
       {wide, "\xEF\xBB\xBF" + kSmallLibrary,
        std::string(
            "Biblioth\xE8que;;\r\n\r\nScore;Name;SMILES\r\n1,5;a;CCO\r\n9;b;C1CC\r\n;;\r\n2,25;c;CCN\r\n"
            "9;d;\r\n-0,5;e;c1ccccc1\r\n4;f;CC#N\r\n")}) {
    write("l.csv", saved);
    CHECK(fresh_rounds() == clean);
  }
  write("l.csv", "smiles,score\nCCO,1\nCCN,>10\n");
  check_refused({"c.yaml"}, {"row 3", "'score'", "'>10'"});
}

TEST_CASE_FIXTURE(PoolFolder, "pools: SMILES files, with and without names and a header" * kNeedsRdkit) {
  configure("file: l.smi", "batch_size: 3\n");
  write("l.smi", "CCO\nCC#N\nCCN\n");
  const std::string clean = succeed({"suggest", "c.yaml"}).output;
  check_mentions(clean, {"row,smiles,score\n", "1,CCO,\n", "2,CC#N,\n", "3,CCN,\n"});
  for (const char* saved :
       {"# made today\r\nCCO ethyl \"alcohol\r\n\r\nCC#N\tnitrile, 2\r\n  CCN",
        "SMILES Name\nCCO ethyl alcohol\nCC#N b\nCCN c\n", "id\tsmiles\n7\tCCO\n8\tCC#N\n9\tCCN\n"}) {
    write("l.smi", saved);
    CHECK(succeed({"suggest", "c.yaml"}).output == clean);
  }
  write("l.smi", "smiles name score\nCCO a 1\nCC#N b 5\nCCN c 3\n");
  CHECK(fresh_rounds().back()["best_value"] == 5);
}

TEST_CASE_FIXTURE(PoolFolder,
                  "pools: sober screens the generated library far better than chance" * kNeedsRdkit) {
  succeed({checkout_file("configs/library_generated.yaml"), "--out", "results/c", "--set",
           "algorithms=[sober,sober-lfi,random]", "--set", "seeds=[0,1,2,3]"});
  const auto mean_share = [&](const std::string& label) {
    double sum = 0;
    for (const char* seed : {"0", "1", "2", "3"})
      sum += top_share_of(trace_in(*this, "results/c/" + label + "/seed-" + seed + ".json"));
    return sum / 4;
  };
  // Chance finds 240 / 3,010 of them.
  CHECK(mean_share("sober") > 0.22);
  CHECK(mean_share("sober-lfi") > 0.15);
  CHECK(mean_share("random") < 0.15);
}

TEST_CASE_FIXTURE(PoolFolder, "pools: no value has an effect before its row is picked") {
  for (const std::string label : {"sober", "sober-lfi", "random"}) {
    CAPTURE(label);
    configure("file: grid.csv, features: [x, kind]",
              "algorithms: [" + label + "]\ninitial_points: 12\nbatch_size: 6\niterations: 3\n");
    write_grid();
    const nlohmann::json before = fresh_rounds(label);
    std::set<int> revealed;
    for (int round = 0; round < 3; ++round) {
      for (const auto& point : before[round]["points"]) revealed.insert(point[0].get<int>());
    }
    REQUIRE(revealed.size() == 24);
    write_grid([&](int row, double score) { return revealed.contains(row) ? score : 1e4 - 50 * score; });
    const nlohmann::json after = fresh_rounds(label);
    for (int round = 0; round <= 3; ++round) CHECK(after[round]["points"] == before[round]["points"]);
    CHECK(after[3]["values"] != before[3]["values"]);
  }
}

TEST_CASE_FIXTURE(PoolFolder, "pools: a table of features is optimised, resumed and scored") {
  write_grid();
  configure("file: grid.csv, features: [x, kind]", "initial_points: 15\nbatch_size: 6\niterations: 5\n");
  const nlohmann::json whole = fresh_rounds();
  CHECK(trace()["result"]["best_point"].dump() == R"({"kind":"b","row":361,"x":120})");
  double found = 0;
  for (const auto& round : whole) {
    // The best 6 of the 600 are 118 to 123.
    for (const auto& point : round["points"])
      found += point[2] == "b" && point[1] >= 118 && point[1] <= 123 ? 1 : 0;
    CHECK(round["diagnostics"]["top_1_percent_found"] == found / 6);
  }
  succeed({"c.yaml", "--fresh", "--set", "iterations=2"});
  succeed({"c.yaml"});
  CHECK(trace()["iterations"] == whole);
}

TEST_CASE_FIXTURE(PoolFolder, "pools: a command gives the values that the file lacks") {
  write("l.csv", "x,kind\n1,a\n,a\n3,=b\n5,a\n");
  const auto run = [&](const std::string& command) {
    configure("file: l.csv, features: [x, kind], " + command, "initial_points: 2\nbatch_size: 1\n");
    check_mentions(succeed({"c.yaml", "--fresh"}).errors, {"row 2 (line 3): it has no value of 'x'"});
    CHECK(trace()["result"]["evaluations"] == 3);
    return trace()["result"]["best_value"];
  };
  CHECK(run("command: [echo, '{row}{x}']") == 45);
  CHECK(
      run(R"(command_mode: batch, command: [awk, '-F,', 'NR == 1 {print "id,score"} NR > 1 {print $1 "," $2 * $3}'])") ==
      20);
}

TEST_CASE_FIXTURE(PoolFolder, "pools: suggest matches results by row or by SMILES" * kNeedsRdkit) {
  write("l.csv", "smiles\nCCO\nC1CC\nCCN\nCCC\nCCO\nCCCl\nCCCCO\n");
  configure("file: l.csv, smiles: smiles", "batch_size: 5\n");
  const std::vector<std::string> suggest = {"suggest", "c.yaml", "--results", "r.csv"};
  write("r.csv", "row,smiles,score\n1,CCO,2\n5,CCO,3\n3,CCN,failed\n4,CCC,\n");
  const std::string batch = succeed(suggest).output;
  CHECK(std::ranges::count(batch, '\n') == 3);
  check_mentions(batch, {"6,CCCl,\n", "7,CCCCO,\n"});
  for (const char* results :
       {"row,score\n1,2\n5,3\n3,failed\n4,\n", "SMILES,score\nCCO,2\nCCO,3\nCCN,failed\nCCC,\n",
        "row,smiles,score\n1,,2\n,CCO,3\n3,CCN,failed\n,CCC,\n"}) {
    write("r.csv", results);
    CHECK(succeed(suggest).output == batch);
  }
  write("r.csv", "row,smiles,score\n3,CCO,2\n");
  check_refused(suggest, {"r.csv, row 2", "'CCO' is not what the pool has in its row 3"});
  write("r.csv", "row,score\n2,2\n");
  check_refused(suggest, {"no usable row 2"});
}

TEST_CASE_FIXTURE(PoolFolder, "pools: evaluate finds rows by their features") {
  write_grid();
  configure("file: grid.csv, features: [x, kind]");
  write("p.csv", "kind,x\nb,120\n");
  CHECK(succeed({"evaluate", "c.yaml", "--points", "p.csv"}).output == "row,x,kind,score\n361,120,b,29.7\n");
}

TEST_CASE_FIXTURE(PoolFolder, "pools: wrong keys and columns are refused") {
  write("l.csv", "x,dose,score\n1,1,1\n2,2,2\n3,high,3\n");
  const auto check = [&](const std::string& keys, std::initializer_list<std::string> parts,
                         const std::string& rest = "") {
    configure("file: l.csv" + keys, rest);
    check_refused({"check", "c.yaml"}, parts);
  };
  check("", {"needs smiles", "features"});
  check(", features: [x, Score]", {"'Score'", "objective"});
  check(", features: [y]", {"no column 'y'"});
  check(", features: [dose]", {"row 4", "'high'", "problem.categorical"});
  check(", features: [x]", {"tanimoto needs a pool of SMILES"},
        "algorithms: [{name: sober, kernel: tanimoto}]");
  configure("file: l.csv, features: [dose], categorical: [dose]");
  CHECK(fresh_rounds()[0]["points"].size() == 3);
  write("c.yaml", "problem: ackley\nalgorithms: [{name: sober, kernel: tanimoto}]");
  check_refused({"check", "c.yaml"}, {"tanimoto needs a pool of SMILES"});
}

}  // namespace
}  // namespace sober::test
