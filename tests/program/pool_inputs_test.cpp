#include <doctest/doctest.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "sober/chem/morgan.hpp"
#include "support/mentions.hpp"
#include "support/program.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

using Lines = std::set<std::string>;

const auto kReadsMolecules = doctest::skip(rdkit_version().empty());
const std::string kNamedLibrary = "id,smiles\nM1,CCO\nM2,c1ccccc1O\nM3,CCN\nM4,CCCl\n";

struct PoolInputs : ScratchFolder {
  /// The batch has room for every candidate that is left, so it shows which count as tried.
  void configure(const std::string& keys) const {
    write("c.yaml", "problem: {name: pool, objective: score, goal: maximize, " + keys +
                        "}\nbatch_size: 50\ninitial_points: 50\n");
  }

  ProgramResult run(std::vector<std::string> arguments, int status = 0) const {
    arguments.insert(arguments.end(), {"--threads", "1"});
    ProgramResult result = run_program(*this, arguments, {{"SOBER_CACHE_DIR=cache"}});
    REQUIRE_MESSAGE(result.status == status, result.errors);
    return result;
  }

  ProgramResult suggest() const { return run({"suggest", "c.yaml"}); }

  ProgramResult suggest_after(const std::string& results, int status = 0) const {
    write("r.csv", results);
    return run({"suggest", "c.yaml", "--results", "r.csv"}, status);
  }
};

Lines rows_of_batch(const ProgramResult& result) {
  std::istringstream text(result.output);
  Lines rows;
  std::string line;
  std::getline(text, line);
  while (std::getline(text, line)) CHECK(rows.insert(line).second);
  return rows;
}

std::size_t count_mentions(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

/// Of a carbon bonded to one other atom.
std::string sdf_record(const std::string& title, const std::string& element, const std::string& fields = "") {
  return title + "\n  made-up\n\n  2  1  0  0  0  0  0  0  0  0999 V2000\n" +
         "    0.0000    0.0000    0.0000 C   0  0\n    1.4000    0.0000    0.0000 " + element +
         "   0  0\n  1  2  1  0\nM  END\n" + fields + "$$$$\n";
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: a molecule listed twice is one candidate" * kReadsMolecules) {
  write("l.csv", "id,smiles\nA,CCO\nB,C[C@H](N)O\nC,OCC\nD,C[C@@H](N)O\nE,CCO\nF,CCO.Cl\nG,N[C@@H](C)O\n");
  configure("file: l.csv, smiles: smiles, id: id");
  const ProgramResult all = suggest();
  CHECK(all.output.starts_with("row,id,smiles,score\n"));
  CHECK(rows_of_batch(all) == Lines{"1,A,CCO,", "2,B,C[C@H](N)O,", "4,D,C[C@@H](N)O,", "6,F,CCO.Cl,"});
  CHECK(count_mentions(all.errors, "one candidate") == 1);
  for (const char* results :
       {"row,score\n5,1\n7,2\n", "id,score\nC,1\nG,2\n", "smiles,score\nC(O)C,1\nN[C@@H](C)O,2\n",
        "row,id,smiles,score\n3,C,OCC,1\n2,G,,2\n"}) {
    CAPTURE(results);
    CHECK(rows_of_batch(suggest_after(results)) == Lines{"4,D,C[C@@H](N)O,", "6,F,CCO.Cl,"});
  }
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: repeats among many molecules are cached" * kReadsMolecules) {
  std::string library = "smiles\n";
  for (int i = 0; i < 400; ++i) library += "CCO\nOCC\nCCN\n";
  write("l.csv", library);
  configure("file: l.csv, smiles: smiles");
  const Lines expected = {"1,CCO,", "3,CCN,"};
  CHECK(rows_of_batch(suggest()) == expected);
  CHECK(rows_of_batch(suggest()) == expected);
  std::string cached;
  for (const auto& entry : std::filesystem::directory_iterator(path() / "cache")) {
    if (entry.path().extension() == ".smi") cached = "cache/" + entry.path().filename().string();
  }
  REQUIRE(read(cached).starts_with("CCO\n"));
  write(cached, "CCS" + read(cached).substr(3));
  CHECK(rows_of_batch(suggest()) == expected);
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: a replay reveals the mean of repeated rows") {
  write("l.csv", "x,score\n1,10\n2,failed\n1.0,20\n2,7\n1,\n1,60\n3,1\n");
  configure("file: l.csv, features: [x]");
  check_mentions(run({"c.yaml"}).errors, {"7 rows give 3 candidates"});
  const nlohmann::json round = trace_in(*this, "results/c/sober/seed-0.json")["iterations"][0];
  std::set<std::pair<int, double>> values;
  for (std::size_t j = 0; j < round["values"].size(); ++j)
    values.emplace(round["points"][j][0], round["values"][j]);
  CHECK(values == std::set<std::pair<int, double>>{{1, 30}, {2, 7}, {7, 1}});
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: a trace of 0.2.0 resumes with its merged rows") {
  std::filesystem::copy(checkout_file("tests/data/repeated_pool"), path());
  const std::string file = "results/c/sober/seed-0.json";
  write(file, read("written_by_0.2.0.json"));
  const nlohmann::json before = trace_in(*this, file)["iterations"];
  run({"c.yaml", "--set", "iterations=20"});
  const nlohmann::json after = trace_in(*this, file)["iterations"];
  std::set<std::pair<int, std::string>> tried;
  for (std::size_t i = 0; i < after.size(); ++i) {
    if (i < before.size()) CHECK(after[i] == before[i]);
    for (const auto& point : after[i]["points"])
      CHECK((tried.emplace(point[1], point[2]).second || i < before.size()));
  }
  CHECK(tried.size() == 12);
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: one sheet lists every condition and the results so far") {
  configure("file: s.csv, features: [ligand, heat]");
  const auto sheet = [](const std::string& untried) {
    return "ligand,heat,score\nL1,30,12\nL1,60," + untried + "\n\nL2,30,48\nL2,60,failed\nL3,30," + untried +
           "\nL1,30," + untried + "\n";
  };
  const Lines untried = {"2,L1,60,", "5,L3,30,"};
  for (const char* word : {"PENDING", "", "NA"}) {
    CAPTURE(word);
    write("s.csv", sheet(word));
    for (const ProgramResult& result :
         {suggest(), run({"suggest", "c.yaml", "--results", "s.csv"}), suggest_after(sheet(word))}) {
      CHECK(rows_of_batch(result) == untried);
      check_mentions(result.errors,
                     {"3 measured rows are the results", "2 done, 1 failed, 0 pending", "48 in row 5"});
    }
  }
  const ProgramResult other = suggest_after("ligand,heat,score\nL1,60,\nL3,30,5\n");
  check_mentions(other.errors, {"Only --results is used", "1 done, 0 failed, 1 pending"});
  CHECK(rows_of_batch(other).size() == 3);

  write("s.csv", sheet("3"));
  CHECK(rows_of_batch(suggest()).size() == 5);

  write("s.csv", sheet("PENDING"));
  configure("file: s.csv, features: [ligand, heat], command: [echo, '{heat}']");
  run({"c.yaml"});
  CHECK(trace_in(*this, "results/c/sober/seed-0.json")["result"]["best_value"] == 60);
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: results are matched by structure or id" * kReadsMolecules) {
  write("l.csv", kNamedLibrary);
  configure("file: l.csv, smiles: smiles");
  for (const char* results :
       {"smiles,score\nOC1=CC=CC=C1,1\nNCC,2\n", "row,col,smiles,score\n1,1,Oc1ccccc1,1\n1,2,CCN,2\n",
        "row,smiles,score\nA,Oc1ccccc1,1\nB,CCN,2\n", "row,smiles,score\n1,Oc1ccccc1,1\n2,CCN,2\n",
        "id,smiles,score\nM4,Oc1ccccc1,1\nrun 2,CCN,2\n"}) {
    CAPTURE(results);
    CHECK(rows_of_batch(suggest_after(results)) == Lines{"1,CCO,", "4,CCCl,"});
  }
  for (const char* results : {"id,score\nM2,1\nm3,2\n", "row,column,ID,score\n1,1,M2,1\n1,2,M3,2\n",
                              "Compound,score\nM2,1\nM3,2\n"}) {
    CAPTURE(results);
    const ProgramResult result = suggest_after(results);
    CHECK(rows_of_batch(result) == Lines{"1,M1,CCO,", "4,M4,CCCl,"});
    check_mentions(result.errors, {"set problem.id: id"});
  }
  check_mentions(suggest_after("row,col,score\n1,1,5\n2,1,6\n", 2).errors, {"a plate's"});
  check_mentions(suggest_after("id,score\nM2,1\nM9,2\n", 2).errors,
                 {"row 3", "no candidate has the id 'M9'"});

  configure("file: l.csv, smiles: smiles, id: id");
  check_mentions(suggest_after("id,smiles,score\nM4,CCN,1\n", 2).errors, {"row 2", "'CCN'", "the id 'M4'"});
  write("l.csv", "id,smiles\n007,CCO\n8,CCN\n8,CCCl\n");
  CHECK(rows_of_batch(suggest_after("id,score\n7,1\n")) == Lines{"2,8,CCN,", "3,8,CCCl,"});
  check_mentions(suggest_after("id,score\n8,1\n", 2).errors, {"rows 2 and 3 differ"});

  write("l.csv", "vial,smiles\nv1,CCO\nv2,CCN\n");
  configure("file: l.csv, smiles: smiles");
  check_mentions(suggest_after("vial,score\nv1,1\n", 2).errors, {"set problem.id: vial"});
}

TEST_CASE_FIXTURE(PoolInputs,
                  "pool inputs: molecules outside the library inform the model" * kReadsMolecules) {
  std::string library = "smiles\n";
  for (const std::string chain : {"C", "CC", "CCC", "CC(C)", "CCCC", "CC(C)C", "C1CC1", "COC"})
    library += chain + "c1ccncc1\n" + chain + "S(=O)(=O)N\n";
  write("l.csv", library);
  write("c.yaml", "problem: {name: pool, file: l.csv, smiles: smiles, goal: maximize}\nbatch_size: 3\n");
  for (const bool sulfonamides_win : {false, true}) {
    std::string results = "smiles,value\nCc1ccncc1,5\nCS(=O)(=O)N,5\n";
    for (const std::string chain : {"CCCCC", "FCC", "ClCC", "OCC"}) {
      results += chain + "c1ccncc1," + (sulfonamides_win ? "1\n" : "9\n");
      results += chain + "S(=O)(=O)N," + (sulfonamides_win ? "9\n" : "1\n");
    }
    const ProgramResult result = suggest_after(results);
    check_mentions(result.errors, {"8 rows are outside the pool", "10 done"});
    CHECK(count_mentions(result.output, sulfonamides_win ? "S(=O)" : "ccncc") == 3);
    for (const std::string& row : rows_of_batch(result)) CHECK(std::stoi(row) <= 16);
  }
  check_mentions(suggest_after("smiles,value\nC1CC,1\n", 2).errors, {"row 2", "'C1CC'", "valid molecule"});
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: features outside the pool, or only rounded") {
  write("l.csv", "x,kind\n0.123456,a\n5,a\n10,b\n");
  configure("file: l.csv, features: [x, kind]");
  const ProgramResult result = suggest_after("x,kind,score\n0.12,a,1\n5.01,a,2\n40,new,3\n7,b,\n");
  CHECK(rows_of_batch(result) == Lines{"2,5,a,", "3,10,b,"});
  check_mentions(result.errors,
                 {"but for rounding", "3 rows are outside the pool (3, 4, 5)", "kind = 'new'"});
  check_mentions(
      run({"evaluate", "c.yaml", "--points", "r.csv", "--set", "problem.command=[echo,1]"}, 2).errors,
      {"row 3", "no candidate"});
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: SMILES and CXSMILES files" * kReadsMolecules) {
  configure("file: l.smi, id: id");
  for (const char* saved :
       {"M1\tCCO\nCO\tCCN\nM3\tCCCl\n", "M1 CCO\nCO CCN\nM3 CCCl\n", "# my smiles\nCCO M1\nCCN CO\nCCCl M3\n",
        "#ID\tStructure\nM1\tCCO\nCO\tCCN\nM3\tCCCl\n",
        "# smiles mass id\nCCO 46 M1\nCCN 45 CO\n# end\nCCCl 64 M3\n"}) {
    CAPTURE(saved);
    write("l.smi", saved);
    CHECK(rows_of_batch(suggest()) == Lines{"1,M1,CCO,", "2,CO,CCN,", "3,M3,CCCl,"});
  }
  write("l.smi", "#Mol_ID\tStructure\n11\tCCO\n12\tCCN\n");
  configure("file: l.smi");
  CHECK(rows_of_batch(suggest_after("Mol_ID,score\n11,1\n")) == Lines{"2,12,CCN,"});

  configure("file: l.cxsmiles, id: id");
  for (const char* saved :
       {"C[C@@H](O)[C@H](C)N |&1:1,3|\tZ1\nC[C@@H](O)[C@H](C)N\tZ2\n",
        "smiles\tmass\tid\nC[C@@H](O)[C@H](C)N |&1:1,3|\t89\tZ1\nC[C@@H](O)[C@H](C)N\t89\tZ2\n",
        "id smiles\nZ1 C[C@@H](O)[C@H](C)N |&1:1,3|\nZ2 C[C@@H](O)[C@H](C)N\n"}) {
    CAPTURE(saved);
    write("l.cxsmiles", saved);
    CHECK(rows_of_batch(suggest()) ==
          Lines{"1,Z1,\"C[C@@H](O)[C@H](C)N |&1:1,3|\",", "2,Z2,C[C@@H](O)[C@H](C)N,"});
  }
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: SD files" * kReadsMolecules) {
  write("l.sdf",
        sdf_record("methanol", "O", ">  <Catalog ID>  (1)\nZ1\n\n> <score>\n1.5\n\n") +
            "broken\n\n\n  9  9\nM  END\n$$$$\n\n" +
            sdf_record("", "N", "> <score>\n4\n\n> <Catalog ID>\nZ3\n\n") +
            "thiol\n\n\n  0  0  0     0  0            999 V3000\nM  V30 BEGIN CTAB\nM  V30 COUNTS 2 1 0 0 0\n"
            "M  V30 BEGIN ATOM\nM  V30 1 C 0 0 0 0\nM  V30 2 S 1 0 0 0\nM  V30 END ATOM\nM  V30 BEGIN BOND\n"
            "M  V30 1 1 1 2\nM  V30 END BOND\nM  V30 END CTAB\nM  END\n> <score>\n2\n");
  configure("file: l.sdf, id: Catalog ID");
  const ProgramResult result = suggest();
  CHECK(rows_of_batch(result) == Lines{"1,Z1,CO,", "3,Z3,CN,", "4,,CS,"});
  check_mentions(result.errors, {"row 2 (line 19): its molfile is damaged"});
  run({"c.yaml"});
  CHECK(trace_in(*this, "results/c/sober/seed-0.json")["result"]["best_point"].dump() ==
        R"({"Catalog ID":"Z3","row":3,"smiles":"CN"})");
  configure("file: l.sdf, id: name");
  CHECK(rows_of_batch(suggest_after("name,score\nthiol,1\n")) == Lines{"1,methanol,CO,", "3,,CN,"});
  write("l.sdf", "smiles\nCCO\n");
  check_mentions(run({"check", "c.yaml"}, 2).errors, {"l.sdf", "not an SD file"});
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: an empty category is a value of its own") {
  write("l.csv", "heat,additive\n20,\n20,LiCl\n60,\n60,LiCl\n");
  configure("file: l.csv, features: [heat, additive]");
  CHECK(rows_of_batch(suggest()) == Lines{"1,20,,", "2,20,LiCl,", "3,60,,", "4,60,LiCl,"});
  for (const char* results :
       {"heat,additive,score\n20,,1\n60,LiCl,2\n", "row,heat,additive,score\n1,20,,1\n4,,,2\n"})
    CHECK(rows_of_batch(suggest_after(results)) == Lines{"2,20,LiCl,", "3,60,,"});

  write("l.csv", "base,additive,cost\nKOH,LiCl,1\nNaOH,,2\nTotal,,3\nPrices as of May,,\n");
  configure("file: l.csv, features: [base, additive]");
  const ProgramResult with_footer = suggest();
  CHECK(rows_of_batch(with_footer) == Lines{"1,KOH,LiCl,", "2,NaOH,,"});
  check_mentions(with_footer.errors, {"'Total' is taken for a total"});
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: many rows that are left out make one notice") {
  std::string library = "x,note\n1,a\n2,b\n";
  for (int i = 0; i < 50; ++i) library += "NA,c\n";
  write("l.csv", library);
  configure("file: l.csv, features: [x]");
  const std::string errors = suggest().errors;
  CHECK(count_mentions(errors, "left out") == 1);
  check_mentions(errors, {"row 3 (line 4)", "50 rows", "51, 52."});
}

TEST_CASE_FIXTURE(PoolInputs, "pool inputs: escape codes in cells are never printed") {
  write("l.csv", "x,kind,score\n1,a\x1B[2J,9\n2,b\xC2\x9BH\x7F,1\n3,c\a,2\n");
  configure("file: l.csv, features: [x, kind]");
  const ProgramResult batch = suggest();
  CHECK(rows_of_batch(batch) == Lines{"1,1,a?[2J,", "2,2,b?H?,", "3,3,c?,"});
  const ProgramResult printed_back = suggest_after("row,x,kind,score\n1,1,a?[2J,1\n,2,b\xC2\x9BH\x7F,2\n");
  CHECK(rows_of_batch(printed_back) == Lines{"3,3,c?,"});
  for (const ProgramResult& result :
       {batch, printed_back, run({"c.yaml"}), run({"evaluate", "c.yaml", "--points", "r.csv"})})
    CHECK((result.output + result.errors).find_first_of("\x1B\a\x7F\x9B") == std::string::npos);
  run({"suggest", "c.yaml", "--out", "next.csv"});
  check_mentions(read("next.csv"), {"a\x1B[2J"});
}

}  // namespace
}  // namespace sober::test
