#include "sober/tables/table.hpp"

#include <doctest/doctest.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/tables/cell_text.hpp"
#include "sober/tables/csv_writer.hpp"

namespace sober {
namespace {

std::string random_cell_text(std::mt19937_64& engine, std::size_t longest) {
  static const std::vector<std::string> pieces = {"a",  "é", "1", "234", ",", ";", "\t", "|", " ", "\n",
                                                  "\"", "'", "=", "-",   "+", "@", ".",  "#", "e", "sep="};
  std::string text;
  for (std::size_t count = engine() % (longest + 1); count > 0; --count)
    text += pieces[engine() % pieces.size()];
  return text;
}

double first_dose(const std::string& text) {
  const Table table = parse_table(text, "f.csv", {.expected_columns = {"dose"}});
  return table.number(0, table.column("dose"));
}

TEST_CASE("table: files as people save them read as the clean one (user case 16)") {
  for (const std::string text : {
           "name,dose mg\ncafé,1.5\ntea,-2000\n",
           "\uFEFFname,dose mg\r\ncafé,1.5\r\ntea,-2e3",
           "name;dose mg\rcaf\xE9;1,5\rtea;-2.000\r",
           "```csv\nname,dose mg\ncafé,１．５\ntea,－２０００\n```\n",
           "sep=|\nname|dose mg\ncafé|1.5\ntea|-2,000\n",
           "name\tdose mg\ncafé\t1,5\ntea\t\u22122\u00A0000\n",
           "Plate 3\n\nname,dose mg\ncafé,1.5\n\n,\ntea,-2000\n\n\n",
           "Plate 3;;\n;;\nname;dose mg;\ncafé;1,5;\ntea;-2000;\n;;\n",
           "note,DOSE_MG,Name\n\"a, \"\"b\"\"\nc\",\"1,5\",café\n,-2000,tea\n",
           " name , dose mg \n café\u00A0, +1.5\n \"tea\" , -2000\n",
           "name dose_mg\ncafé 1.5\ntea -2000\n",
           "name,dose mg\ncafé,1.5\n# second batch\nname,dose mg\n=\"tea\",'-2000\n",
       }) {
    for (const TableOptions& options :
         {TableOptions{}, TableOptions{.expected_columns = {"name", "dose mg"}}}) {
      CAPTURE(text);
      const Table table = parse_table(text, "f.csv", options);
      REQUIRE(table.rows() == 2);
      CHECK(table.text(0, table.column("name")) == "café");
      CHECK(table.text(1, table.column("name")) == "tea");
      CHECK(table.number(0, table.column("dose mg")) == 1.5);
      CHECK(table.number(1, table.column("dose mg")) == -2000);
    }
  }
}

TEST_CASE("table: the expected columns find the header under a title of any width") {
  CHECK(first_dose("Plate 3, Monday, cold room\ndose,value\n1.5,\n") == 1.5);
  CHECK(first_dose("dose\n1,5\n2,5\n") == 1.5);
  CHECK(first_dose("# dose,value\n1.5,2\n") == 1.5);
}

TEST_CASE("table: numbers without a header keep their first row") {
  for (const std::string text :
       {"1.5,2\n3,4.5\n", "1,5;2\n3;4,5\n", "  1.5  2\n  3  4.5 \n", "Title\n1.5,2,,\n3,4.5,,\n"}) {
    CAPTURE(text);
    const Table table = parse_table(text, "f");
    CHECK_FALSE(table.has_header());
    REQUIRE(table.rows() == 2);
    REQUIRE(table.columns() == 2);
    CHECK(table.number(0, 0) == 1.5);
    CHECK(table.number(1, 1) == 4.5);
  }
}

TEST_CASE("table: a number with two readings follows the other numbers, or is refused") {
  CHECK(first_dose("dose,b\n1.234,\"1,2\"\n") == 1.234);
  CHECK(first_dose("dose;b\n1,234;0,5\n") == 1.234);
  CHECK(first_dose("dose;b\n1.234;0.5\n") == 1.234);
  CHECK(first_dose("dose;b\n1.234;0,5\n") == 1234);
  CHECK(first_dose("dose,b\n\"1,234\",0.5\n") == 1234);
  for (const char* text : {"dose;b\n1.234;2\n", "dose,b\n\"1,234\",2\n", "dose\n1,234\n0.5\n0,5\n"}) {
    CHECK_THROWS_WITH_AS(first_dose(text), doctest::Contains("f.csv, row 2, column 'dose'"), InputError);
    CHECK_THROWS_WITH_AS(first_dose(text), doctest::Contains("ambiguous"), InputError);
  }
}

TEST_CASE("table: only a whole cell is a number") {
  for (const char* text : {"", "-", "--1", "+-1", "1.2.3", "12,34.5", "1 2", "5%", "3 mg", "0x10", "1e",
                           "1e999", "01.02.2024"}) {
    CAPTURE(text);
    CHECK_FALSE(looks_like_number(text));
  }
  CHECK(parse_number("1.234.567,5", ',') == 1234567.5);
  CHECK(parse_number("1,5E-03", ',') == 0.0015);
  CHECK(parse_number("1'234.5") == 1234.5);
}

TEST_CASE("table: faults are named by row and column") {
  const auto refused = [](const std::string& text, const char* message) {
    CHECK_THROWS_WITH_AS(first_dose(text), doctest::Contains(message), InputError);
  };
  refused("Title\n\nb,dose\n1,lots\n", "row 4, column 'dose': 'lots' is not a number");
  refused("b,dose\n1\n", "row 2, column 'dose': the cell is empty");
  refused("dose\nnan\n", "not a finite number");
  refused("dose,b\n1,\"x\ny\"\n1,5,2\n", "row 4: it has 3 cells");
  refused("dose,b\n1,\"open\n2,3\n", "row 2: a quotation mark");
  refused("Dose,DOSE\n1,2\n", "columns 1 and 2 are both named");
  refused("a,b\n1,2\n", "no column 'dose'; row 1 names 'a', 'b'");
  refused("", "the table is empty");
  refused("dose" + std::string(100'000, ','), "limit of 100000 columns");
}

TEST_CASE("table: a unit after a name is passed over where that leaves no doubt") {
  for (const char* text : {"b,Dose (mg)\n1,2\n", "b;dose[mg/(kg d)]\n1;2\n", "b,dose %\n1,2\n",
                           "dose (g),dose\n1,2\n", "b (deg C) dose (mg) c\n1 2 3\n", "# b dose c\n1 2 3\n",
                           "b dose\n1\t2\n", "b dose\n1,5 2,0\n", "Run 1, cold\nb dose\n1 2\n"}) {
    CAPTURE(text);
    CHECK(first_dose(text) == 2);
  }
  CHECK_THROWS_WITH_AS(first_dose("dose (mg),dose (sd)\n1,2\n"), doctest::Contains("columns 1 and 2"),
                       InputError);
  CHECK_THROWS_WITH_AS(first_dose("max dose\tb\n1\t2\n"), doctest::Contains("no column 'dose'"), InputError);
  CHECK_THROWS_WITH_AS(first_dose("run no dose b\n1 2 3\n"), doctest::Contains("several words"), InputError);
  CHECK_FALSE(
      Table("dose (old),b\n1,2\n", "f", {.expected_columns = {"dose (old)", "dose"}}).find_column("dose"));
  CHECK(Table("Dose (mg),b\n1,2\ndose,b\n3,4\n", "f").rows() == 2);
  CHECK(Table("dose (mg),b\n1,2\ndose (g),b\n3,4\n", "f").text(1, 0) == "dose (g)");
}

TEST_CASE("table: a percentage is the number that it shows, unless fractions stand among them") {
  CHECK(first_dose("dose;b\n12,5 %;1\n") == 12.5);
  CHECK(first_dose("dose\n0.5\n12%\n30\n") == 0.5);
  CHECK_THROWS_WITH_AS(first_dose("dose\n0.35\n12%\n"), doctest::Contains("write 35% or 0.35%"), InputError);
}

TEST_CASE("table: a stray quotation mark joins neither rows nor cells") {
  const auto read = [](const std::string& rows) {
    return Table("a,note,b,by\n" + rows, "f", {.expected_columns = {"a", "b"}});
  };
  for (const char* rows :
       {"1,\",2,\n3,\",4,\n", "1,x,2,\"\n3,\",4,\n", "1,\",2,\"\n3,\",4,\"\n", "1,\",2\n3,,4\n",
        "1,\",2,\n3,\"x, y\",4,\n", "1,5\" tube,2,\n3,6\",4,\n", "1,,2,\"x\ny, z, 5, w\"\n3,,4,\n"}) {
    CAPTURE(rows);
    const Table table = read(rows);
    REQUIRE(table.rows() == 2);
    CHECK(table.number(0, 2) == 2);
    CHECK(table.number(1, 2) == 4);
  }
  for (const char* rows : {"1,\"wet,2,\n3,tube 5\",4,\n", "1,,2,\"\n3,,4,5\"\n", "1,,2,\"wet\n3,,4,\"dry\"\n",
                           "1,\"wet,2,5\" tube\n"}) {
    CAPTURE(rows);
    CHECK_THROWS_WITH_AS(read(rows), doctest::Contains("f, row 2: a "), InputError);
  }
}

TEST_CASE("table: rows of units and of totals are skipped, and data that resembles them is not") {
  const auto rows = [](const std::string& text) {
    return Table("id,a,b\n" + text, "f", {.expected_columns = {"a", "b"}}).rows();
  };
  CHECK(rows(",(1/s),%\nx,1,2\ny,3,5\nTotal,4,7\nMean:,2,3.5\n") == 2);
  CHECK(rows("x,1,2\ny,3,5\naverage,2,9\n") == 3);
  CHECK(rows("x,1 s,2 g\ny,3,5\n") == 2);
  CHECK(rows("x,NA,NA\ny,3,5\n") == 2);
  CHECK(Table("a,b\nmax,1\nmin,3\nmean,2\n", "f", {.expected_columns = {"a", "b"}}).rows() == 3);
}

TEST_CASE("table: fifty alike notices are one, and a plain table has none") {
  std::string text = "Plate 3\nDose,b\n";
  for (int i = 0; i < 50; ++i) text += "# checked\n1%,2\n";
  const Table table(text, "f", {.expected_columns = {"dose"}});
  for (std::size_t row = 0; row < table.rows(); ++row) CHECK(table.number(row, table.column("dose")) == 1);
  CHECK(table.notices() ==
        std::vector<std::string>{
            "f: skipped as a title above the table: row 1.",
            "f: skipped as a comment or a heading: rows 3, 5, 7, 9, 11, 13, 15, 17 and 42 more.",
            "f: read the column 'Dose' as 'dose'.",
            "f: percentages are read as they are shown, so 12% is 12, in column 'Dose'."});
  const Table plain("sep=;\ndose;b\n1;2\n\ndose;b\n", "f");
  CHECK(plain.number(0, plain.column("dose")) == 1);
  CHECK(plain.notices().empty());
}

TEST_CASE("table: a formula is written as text for a spreadsheet only (user case 24)") {
  const std::vector<std::string> cells = {"=1+1", "a;b", "$(x)", "<b>"};
  std::ostringstream sheet;
  std::ostringstream input;
  CsvWriter(sheet).texts(cells).number(-1).number(1e6).number(0.1).empty().end_row();
  CsvWriter(input, CsvAudience::program).texts(cells).end_row();
  CHECK(sheet.str() == "\"'=1+1\",\"a;b\",$(x),<b>,-1,1000000,0.1,\n");
  CHECK(input.str() == "=1+1,\"a;b\",$(x),<b>\n");
}

TEST_CASE("table: any text and any finite number read back as they were written") {
  std::mt19937_64 engine(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<std::string> texts;
    std::vector<double> numbers;
    std::ostringstream output;
    CsvWriter writer(output);
    writer.texts({"label", "value"}).end_row();
    for (int row = 0; row < 4; ++row) {
      const auto any = std::bit_cast<double>(engine());
      numbers.push_back(row % 2 == 0 && std::isfinite(any) ? any
                                                           : static_cast<double>(engine() % 9999) / 1000);
      texts.push_back(random_cell_text(engine, 5));
      writer.text(texts.back()).number(numbers.back()).end_row();
    }
    CAPTURE(output.str());
    const Table table = parse_table(output.str(), "f", {.expected_columns = {"label", "value"}});
    REQUIRE(table.rows() == texts.size());
    for (std::size_t row = 0; row < texts.size(); ++row) {
      CHECK(table.text(row, 0) == texts[row]);
      CHECK(table.number(row, 1) == numbers[row]);
    }
  }
}

TEST_CASE("table: arbitrary text is read, or refused by name") {
  std::mt19937_64 engine(2);
  for (int trial = 0; trial < 1000; ++trial) {
    const std::string text = random_cell_text(engine, 40);
    CAPTURE(text);
    try {
      const Table table = parse_table(text, "noise");
      std::size_t characters = 0;
      for (std::size_t row = 0; row < table.rows(); ++row) {
        for (std::size_t column = 0; column < table.columns(); ++column) {
          characters += table.text(row, column).size();
          if (table.try_number(row, column)) CHECK(looks_like_number(table.text(row, column)));
        }
      }
      CHECK(characters >= table.rows());
      CHECK(characters <= text.size());
    } catch (const InputError& error) {
      CHECK(std::string(error.what()).starts_with("noise, row "));
    }
  }
}

}  // namespace
}  // namespace sober
