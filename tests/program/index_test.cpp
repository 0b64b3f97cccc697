#include <doctest/doctest.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "sober/core/files/text_file.hpp"
#include "sober/tables/table.hpp"
#include "support/mentions.hpp"
#include "support/program.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

const auto kIndexNeedsRdkit = doctest::skip(rdkit_version().empty());
using Words = std::vector<std::string>;

/// The first 300 molecules of the shipped library, with ids. Rows 3 and 150 are no molecules.
struct IndexFolder : ScratchFolder {
  IndexFolder() {
    const Table shipped = read_table(checkout_file("benchmarks_data/library_generated.csv"));
    std::string text = "smiles,Compound ID,score,cost\n";
    for (std::size_t row = 0; row < 300; ++row) {
      smiles.emplace_back(row == 2 ? "C1CC" : row == 149 ? "" : shipped.text(row, 0));
      scores.emplace_back(shipped.text(row, 1));
      text += smiles[row] + ",Z" + std::to_string(row + 1) + "," + scores[row] + "," +
              std::to_string(smiles[row].size()) + "\n";
    }
    write("lib.csv", text);
  }

  ProgramResult attempt(Words words) const {
    words.insert(words.end(), {"--threads", "2"});
    return run_program(*this, words, {{"SOBER_CACHE_DIR="}});
  }

  ProgramResult succeed(const Words& words) const {
    ProgramResult result = attempt(words);
    REQUIRE_MESSAGE(result.status == 0, result.errors);
    return result;
  }

  void check_refused(const Words& words, std::initializer_list<std::string> parts) const {
    const ProgramResult result = attempt(words);
    CHECK(result.status == 2);
    check_mentions(result.errors, parts);
  }

  ProgramResult index(const std::string& out = "idx", const Words& more = {}) const {
    Words words = {"index", "lib.csv", "--out", out, "--rows-per-shard", "64"};
    words.insert(words.end(), more.begin(), more.end());
    return succeed(words);
  }

  void configure(const std::string& keys, const std::string& rest = "") const {
    write("c.yaml",
          "problem: {name: pool, " + keys + "}\nbatch_size: 5\ninitial_points: 20\niterations: 2\n" + rest);
  }

  nlohmann::json rounds(const std::string& label = "sober") const {
    nlohmann::json found =
        without_timings(trace_in(*this, "results/c/" + label + "/seed-0.json"))["iterations"];
    for (auto& round : found) {
      if (round.contains("diagnostics")) round["diagnostics"].erase("shortlist");
    }
    return found;
  }

  std::map<std::string, std::string> files(const std::string& folder) const {
    std::map<std::string, std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(path() / folder))
      found[entry.path().filename()] = read(folder + "/" + entry.path().filename().string());
    return found;
  }

  Words smiles;
  Words scores;
};

TEST_CASE_FIXTURE(IndexFolder, "index: a run and a prediction are those of the file" * kIndexNeedsRdkit) {
  const ProgramResult made = index();
  check_mentions(made.output, {"298 molecules in 5 shards"});
  check_mentions(made.errors, {"lib.csv, row 3 (line 4)", "'C1CC'", "Rows left out: 2"});
  check_mentions(read("idx/0000-000002.left-out.csv"), {"lib.csv,150,151,Z150,the SMILES is blank"});
  std::vector<nlohmann::json> runs;
  Words forecasts;
  for (const std::string file : {"lib.csv", "idx"}) {
    configure("file: " + file + ", smiles: smiles, id: Compound ID, objective: score");
    succeed({"c.yaml", "--fresh"});
    runs.push_back(rounds());
    write("points.csv", "row\n4\n299\n");
    forecasts.push_back(
        succeed({"predict", "c.yaml", "--results", "results/c/sober/seed-0.json", "--points", "points.csv"})
            .output);
  }
  CHECK(runs[0] == runs[1]);
  CHECK(forecasts[0] == forecasts[1]);
}

TEST_CASE_FIXTURE(IndexFolder, "index: results are matched as in the file" * kIndexNeedsRdkit) {
  write("lib.csv", read("lib.csv") + "c1ccccc1O,Z301,1,1\nOc1ccccc1,Z302,1,1\n");
  index("idx", {"--fingerprint", "morgan-bits"});
  std::map<std::string, std::string> forms;
  for (std::size_t k = 3; k < 290; k += 20) {
    const std::string row = std::to_string(k + 1);
    forms["row"] += row + "," + scores[k] + "\n";
    forms["row,smiles"] += row + "," + smiles[k] + "," + scores[k] + "\n";
    forms["Compound ID"] += "z" + row + "," + scores[k] + "\n";
    forms["smiles"] += smiles[k] + "," + scores[k] + "\n";
  }
  forms["smiles"] += "C1=CC=CC=C1O,-3\nCCCCCCCCBr,-9\n" + smiles[5] + ",failed\n" + smiles[6] + ",\n";
  forms["row,smiles"] += "302,Oc1ccccc1,-5\n";
  for (const auto& form : forms) {
    const std::string& columns = form.first;
    CAPTURE(columns);
    write("r.csv", columns + ",docked\n" + form.second);
    std::vector<ProgramResult> results;
    for (const std::string file : {"lib.csv", "idx"}) {
      configure("file: " + file + ", smiles: smiles, objective: docked, fingerprint_radius: 3");
      results.push_back(succeed({"suggest", "c.yaml", "--results", "r.csv"}));
    }
    CHECK(results[0].output == results[1].output);
    if (columns == "smiles") check_mentions(results[1].errors, {"outside the pool", "another spelling"});
  }
  write("r.csv", "row,smiles,docked\n4," + smiles[4] + ",1\n");
  check_refused({"suggest", "c.yaml", "--results", "r.csv"},
                {"r.csv, row 2", "not what the pool has in its row 4"});
  write("r.csv", "row,docked\n150,1\n");
  check_refused({"suggest", "c.yaml", "--results", "r.csv"}, {"no usable row 150"});
}

TEST_CASE_FIXTURE(IndexFolder, "index: a streamed run docks each structure once, keeps failures and resumes" *
                                   kIndexNeedsRdkit) {
  // Each structure is there twice.
  write("again.csv", read("lib.csv"));
  succeed({"index", "lib.csv", "again.csv", "--out", "idx", "--bare"});
  write("dock.sh", "case $2 in *[05]) echo 'no pose' >&2; exit 3;; esac; echo ${#1}\n");
  configure("file: idx, id: Compound ID, shortlist: 1, command: [sh, dock.sh, '{smiles}', '{Compound ID}']");
  succeed({"c.yaml", "--set", "iterations=4"});
  const nlohmann::json whole = rounds();
  std::set<std::string> docked;
  Index failures = 0;
  for (const auto& round : whole) {
    for (std::size_t j = 0; j < round["points"].size(); ++j) {
      const auto& point = round["points"][j];
      const auto row = (point[0].get<std::size_t>() - 1) % 300;
      CHECK(point[1] == "Z" + std::to_string(row + 1));
      CHECK(point[2] == smiles[row]);
      CHECK((docked.insert(point[2]).second || round["index"] == 0));
      const bool fails = (row + 1) % 5 == 0;
      failures += fails ? 1 : 0;
      CHECK(round["values"][j] == (fails ? nlohmann::json() : nlohmann::json(smiles[row].size())));
    }
  }
  CHECK(failures > 0);
  write("r.csv", "smiles,value\nCC(=O)Nc1ccc(C)cc1,1\nCCCCBr,2\n");
  check_mentions(succeed({"suggest", "c.yaml", "--results", "r.csv"}).errors,
                 {"the pool's row 1,", "outside the pool"});
  CHECK(trace_in(*this, "results/c/sober/seed-0.json")["iterations"][1]["diagnostics"]["shortlist"] <= 145);
  succeed({"c.yaml", "--fresh"});
  succeed({"c.yaml", "--set", "iterations=4"});
  CHECK(rounds() == whole);

  std::string text = read("again.csv");
  write("again.csv", text.replace(text.find("Z7,"), 2, "Y7"));
  check_mentions(succeed({"index", "lib.csv", "again.csv", "--out", "idx", "--bare"}).errors,
                 {"0001-000000.shard is made again", "changed"});
  check_refused({"c.yaml", "--set", "iterations=5"}, {"problem.file"});
}

TEST_CASE_FIXTURE(IndexFolder, "index: other methods and several outputs stream too" * kIndexNeedsRdkit) {
  index();
  configure("file: idx, objective: score, shortlist: 1", "algorithms: [sober-lfi, sober-ts, ts, random]");
  succeed({"c.yaml"});
  for (const std::string label : {"sober-lfi", "sober-ts", "ts", "random"})
    CHECK(rounds(label)[2]["diagnostics"]["padded_points"] == 0);
  configure(
      "file: idx, shortlist: 1, objectives: [{name: score, goal: minimize}, {name: cost, goal: minimize}]");
  succeed({"c.yaml", "--out", "front"});
  const nlohmann::json front = trace_in(*this, "front/sober/seed-0.json")["iterations"];
  CHECK(front[2]["diagnostics"]["padded_points"] == 0);
  CHECK(front[2]["hypervolume"] > front[0]["hypervolume"]);
  check_mentions(
      succeed({"suggest", "c.yaml", "--results", "front/sober/seed-0.json", "--predictions"}).output,
      {"cost_mean"});
}

TEST_CASE_FIXTURE(IndexFolder,
                  "index: any number of tasks, and a mending, give the same files" * kIndexNeedsRdkit) {
  write("b.smi", "CCO ethanol\nCCN ethylamine\n");
  const auto words = [](const std::string& out, const std::string& shard) {
    return Words{"index", "b.smi", "lib.csv", "--out", out, "--rows-per-shard", "16", "--shard", shard};
  };
  succeed(words("one", "0/1"));
  const auto wanted = files("one");
  for (const int tasks : {2, 7}) {
    const std::string out = "by" + std::to_string(tasks);
    for (int task = tasks - 1; task >= 0; --task) {
      configure("file: " + out);
      if (task == 0) check_refused({"check", "c.yaml"}, {"unfinished", "0000-000000.shard", "b.smi"});
      const std::string said = succeed(words(out, std::to_string(task) + "/" + std::to_string(tasks))).output;
      CHECK(said.find("already") == std::string::npos);
      CHECK(said.find(" 0 molecules") == std::string::npos);
    }
    CHECK(files(out) == wanted);
  }

  std::string shard = read("one/0001-000004.shard");
  shard[shard.size() / 2] ^= 1;
  write("one/0001-000004.shard", shard);
  configure("file: one, objective: score");
  check_refused({"c.yaml"}, {"0001-000004.shard", "damaged"});
  std::filesystem::remove(path() / "one/0001-000009.shard");
  std::filesystem::remove(path() / "one/index.json");
  const ProgramResult mended = succeed(words("one", "0/1"));
  check_mentions(mended.errors + mended.output, {"0001-000004.shard is made again", "18 already there"});
  CHECK(files("one") == wanted);
}

TEST_CASE_FIXTURE(IndexFolder, "index: it resumes after a kill, and after a full disk" * kIndexNeedsRdkit) {
  std::string text = read("lib.csv");
  for (int copy = 0; copy < 3; ++copy) text += text.substr(text.find('\n') + 1);
  write("lib.csv", text);
  index("whole");
  const Words words = {"index", "lib.csv", "--out", "idx", "--rows-per-shard", "64", "--threads", "1"};
  const ProgramResult full = run_program(*this, words, {.largest_file = 2000});
  CHECK(full.status == 1);
  check_mentions(full.errors, {"cannot write", "0000-000000.shard"});
  Program killed(*this, words);
  killed.wait_for_message("row 150");
  killed.send(SIGKILL);
  killed.wait();
  check_mentions(index().output, {"already there"});
  CHECK(files("idx") == files("whole"));
}

TEST_CASE_FIXTURE(IndexFolder,
                  "index: what does not fit is refused, and nothing is lost" * kIndexNeedsRdkit) {
  check_refused({"index", "lib.csv", "--out", "idx", "--smiles", "structure"}, {"lib.csv", "structure"});
  check_refused({"index", "none.csv", "--out", "idx"}, {"none.csv"});
  check_refused({"index", "lib.csv", "./lib.csv", "--out", "idx"}, {"twice"});
  check_refused({"index", "lib.csv", "--out", "idx", "--shard", "2/2"}, {"2/2"});
  check_refused({"index", "lib.csv", "--out", "idx", "--fingerprint", "ecfp"}, {"ecfp", "morgan-bits"});
  CHECK(!std::filesystem::exists(path() / "idx"));
  check_refused({"index", "lib.csv", "--out", "."}, {"holds other files"});
  write("bad.smi", "smiles name\nC1CC a\n");
  check_refused({"index", "bad.smi", "--out", "bad"}, {"no row"});

  index("idx", {"--fingerprint", "morgan-bits"});
  const auto before = files("idx");
  check_refused({"index", "lib.csv", "--out", "idx", "--rows-per-shard", "64"},
                {"another index", "morgan-bits"});
  write("lib.csv", read("lib.csv") + "CCO,Z,1,1\n");
  check_refused(
      {"index", "lib.csv", "--out", "idx", "--rows-per-shard", "64", "--fingerprint", "morgan-bits"},
      {"another index", "libraries/0/bytes"});
  CHECK(files("idx") == before);

  for (const std::string key :
       {"fingerprint: morgan-counts", "fingerprint_bits: 512", "smiles: cost", "id: CAS"}) {
    configure("file: idx, " + key);
    check_refused({"check", "c.yaml"}, {"index", key.substr(key.find(' ') + 1)});
  }
  configure("file: idx, objective: score");
  write("resolved.yaml", succeed({"check", "c.yaml"}).output);
  check_mentions(succeed({"check", "resolved.yaml"}).output, {"morgan-bits", "shortlist: 100000"});
}

TEST_CASE_FIXTURE(IndexFolder,
                  "index: libraries of several formats keep their rows, ids and values" * kIndexNeedsRdkit) {
  write("a.cxsmiles", "smiles\tidnumber\tType\nC[C@H](N)O |&1:1|\tZ1\tS\nCCO\tZ2\tM\n");
  write("b.sdf",
        "torn\n\n\nM  END\n$$$$\nM4\n\n\n  1  0  0  0  0  0  0  0  0  0999 V2000\n"
        "    0.0000    0.0000    0.0000 N   0  0\nM  END\n$$$$\n");
  write("c.csv", "score;name;smiles\n1,250;P5;CCCl\n-0,5;P6;CCBr\n");
  write("d.smi", "CCS thiol\n");
  succeed({"index", "a.cxsmiles", "b.sdf", "c.csv", "d.smi", "--out", "idx"});
  write("r.csv", "id,score\nZ2,1\n");
  configure("file: idx, objective: score", "algorithms: [random]");
  check_mentions(succeed({"suggest", "c.yaml", "--results", "r.csv"}).output,
                 {"1,Z1,\"C[C@H](N)O |&1:1|\",", "4,M4,N,", "5,P5,CCCl,", "6,P6,CCBr,", "7,thiol,CCS,"});
  succeed({"c.yaml", "--set", "problem.goal=maximize"});
  CHECK(trace_in(*this, "results/c/random/seed-0.json")["result"]["best_value"] == 1.25);

  succeed({"index", "d.smi", "--out", "names"});
  configure("file: names, id: label");
  check_mentions(succeed({"suggest", "c.yaml"}).output, {"row,label,smiles", "1,thiol,CCS"});
  succeed({"index", "a.cxsmiles", "--out", "vendor"});
  configure("file: vendor, id: Type");
  check_refused({"check", "c.yaml"}, {"no column 'Type'", "--id"});
}

}  // namespace
}  // namespace sober::test
