#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "sober/core/files/text_file.hpp"
#include "sober/tables/table.hpp"
#include "support/mentions.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

using namespace std::string_literals;

constexpr const char* kTimeAndTemperature =
    "{name: temperature, type: continuous, low: 30, high: 110}, {name: time, type: continuous, low: 1, high: "
    "60}";
constexpr const char* kLotVariable = ", {name: lot, type: categorical, values: ['007', '1-2', '=1+1']}";

struct TableFileLab {
  explicit TableFileLab(const std::string& more_variables = "") {
    folder.write("c.yaml", "problem: {name: custom, goal: maximize, objective: yield, variables: ["s +
                               kTimeAndTemperature + more_variables + "]}\nbatch_size: 6\n");
  }

  ProgramResult suggest(const std::string& results, std::vector<std::string> more = {}) const {
    folder.write("results", results);
    more.insert(more.begin(), {"suggest", "c.yaml", "--results", "results", "--threads", "1"});
    return run_program(folder, more);
  }

  ScratchFolder folder;
};

std::string saved_lab_workbook() {
  return read_file_bytes(checkout_file("tests/data/workbooks/lab.xlsx")).bytes;
}

TEST_CASE("table files: units in a header shift no column") {
  const ProgramResult result = TableFileLab().suggest(
      "Temperature "
      "(C)\tTime\tYield\tImpurity\n40\t10\t12\t9\n60\t20\t35\t4\n80\t30\t58\t1\n100\t45\t40\t15\n");
  check_mentions(result.errors,
                 {"yield = 58 in row 4", "'Temperature (C)' as 'temperature', 'Time' as 'time', 'Yield' as"});
}

TEST_CASE("table files: ditto marks swallow no row") {
  const ProgramResult result = TableFileLab().suggest(
      "temperature,time,yield,note\n35,5,12,cloudy\n40,1.5,30,\"\n50,1.5,99,\"\n55,2,10,\n");
  check_mentions(result.errors,
                 {"4 done", "yield = 99 in row 4", "ditto mark, which quotes nothing, in rows 3, 4"});
}

TEST_CASE("table files: plain rows after gzip data are refused") {
  // printf 'temperature,time,yield\n40,1,12\n' | gzip -n
  const std::string packed =
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x00\x03\x2B\x49\xCD\x2D\x48\x2D\x4A\x2C\x29\x2D\x4A\xD5\x29\xC9\xCC\x4D\xD5\xA9\xCC\x4C\xCD\x49\xE1\x32\x31\xD0\x31\xD4\x31\x34\xE2\x02\x00\x55\xC0\x3A\x8C\x1F\x00\x00\x00"s;
  const TableFileLab lab;
  check_mentions(lab.suggest(packed + packed).errors, {"2 done"});
  const ProgramResult result = lab.suggest(packed + "50,2,99\n");
  CHECK(result.status == 2);
  check_mentions(result.errors, {"8 bytes were appended"});
}

TEST_CASE("table files: a batch is appended to UTF-16 in UTF-16, and refused in another encoding") {
  std::string wide = "\xFF\xFE";
  for (const char letter : "well\ttemperature\ttime\tyield\r\nA1\t40\t1\t12\r\nA2\t60\t2\t35\r\n"s)
    wide += {letter, '\0'};
  const TableFileLab lab;
  const std::string batch = lab.suggest(wide, {"--match-results"}).output;
  CHECK(batch.starts_with(wide.substr(0, wide.find('A'))));
  check_mentions(lab.suggest(wide + batch).errors, {"2 done, 0 failed, 6 pending"});
  check_mentions(lab.suggest(wide + lab.suggest(wide).output).errors, {"error", "another encoding"});
}

TEST_CASE("table files: a workbook that LibreOffice saved gives the batch of its CSV") {
  const TableFileLab lab(kLotVariable);
  const ProgramResult text = lab.suggest(
      "lot,temperature,time,yield\n007,40,1,12%\n007,60,2,35 %\n1-2,80,4,61%\n1-2,100,8,\n1-2,70,3,55.5%\n");
  const ProgramResult book = lab.suggest(saved_lab_workbook());
  REQUIRE(book.status == 0);
  CHECK(book.output == text.output);
  check_mentions(text.errors, {"yield = 61", "12% is 12, in column 'yield'"});
  check_mentions(book.errors,
                 {"4 done, 0 failed, 1 pending", "yield = 61 in row 6", "12% is 12", "sheet 'Plate'",
                  "Not read: 'Notes'", "title above the table: row 1", "repeated in row 5"});
  check_mentions(lab.suggest(saved_lab_workbook(), {"--sheet", "broken"}).errors,
                 {"sheet 'Broken', row 2, column 'yield'", "#DIV/0!"});
}

TEST_CASE("table files: a batch written as a workbook reads back as its points, all pending") {
  const TableFileLab lab(kLotVariable);
  const Table text(lab.suggest("").output, "batch");
  REQUIRE(lab.suggest("", {"--out", "next.xlsx"}).status == 0);
  const Table book = read_table(lab.folder.path() / "next.xlsx");
  CHECK_FALSE(book.text_form());
  REQUIRE(book.rows() == text.rows());
  CHECK(book.names() == text.names());
  for (std::size_t row = 0; row < book.rows(); ++row) {
    CHECK(book.number(row, 0) == doctest::Approx(text.number(row, 0)).epsilon(1e-15));
    CHECK(book.text(row, 2) == text.text(row, 2));
  }
  check_mentions(lab.suggest(lab.folder.read("next.xlsx")).errors, {"0 done, 0 failed, 6 pending"});
  check_mentions(lab.suggest("", {"--out", "next.ods"}).errors, {"error", "name it .xlsx or .csv"});
}

TEST_CASE("table files: evaluate takes a sheet, and says how it was read") {
  const ScratchFolder folder;
  folder.write(
      "c.yaml",
      "problem: {name: custom, goal: maximize, objective: yield, command: [sh, -c, 'echo 1'], variables: ["s +
          kTimeAndTemperature + "]}\n");
  folder.write("points.xlsx", saved_lab_workbook());
  const ProgramResult result =
      run_program(folder, {"evaluate", "c.yaml", "--points", "points.xlsx", "--sheet", "Plate"});
  check_mentions(result.output, {"\n80,4,1\n"});
  check_mentions(result.errors, {"'Time (h)' as 'time'"});
  check_mentions(
      run_program(folder, {"evaluate", "c.yaml", "--points", "points.xlsx", "--sheet", "x"}).errors,
      {"no sheet 'x'; it has 'Notes', 'Plate', 'Broken'"});
}

}  // namespace
}  // namespace sober::test
