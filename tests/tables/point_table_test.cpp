#include "sober/tables/point_table.hpp"

#include <doctest/doctest.h>

#include <sstream>
#include <string>

#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"

namespace sober {
namespace {

Space point_table_space() {
  return Space({Variable::continuous("rate", 0, 2), Variable::binary("stirred"),
                Variable::categorical("solvent", {"water", "=1+1", "a;b", "007", " DMSO"}),
                Variable::numeric_categorical("load", {-4, 0.5})});
}

Matrix points_of_text(const std::string& text, const Space& space = point_table_space()) {
  return read_points(parse_table(text, "p.csv", {.expected_columns = space.column_names()}), space);
}

TEST_CASE("points: written points read back exactly") {
  const Space space = point_table_space();
  Rng rng(3);
  const Matrix points = space.sample_prior(100, rng);
  std::ostringstream output;
  CsvWriter writer(output);
  writer.texts(space.column_names()).end_row();
  for (Index i = 0; i < points.cols(); ++i) {
    write_point(writer, space, points.col(i));
    writer.end_row();
  }
  CHECK((points_of_text(output.str()) == points));
}

TEST_CASE("points: cells as a spreadsheet or a person changes them") {
  const Matrix expected = points_of_text("rate,stirred,solvent,load\n2.5,1,water,0.5\n1,0,007,-4\n");
  CHECK((expected == Matrix{{2.5, 1}, {1, 0}, {0, 3}, {1, 0}}));
  CHECK((points_of_text("Load;Solvent;Stirred;Rate\n0,50;Water;TRUE;2,5\n-4,0;7;no;1\n") == expected));
  CHECK((points_of_text("1,2,9\n", Space({Variable::integer("a", 0, 5), Variable::integer("b", 0, 5)})) ==
         Matrix{{1.0}, {2.0}}));
}

TEST_CASE("points: a cell that fits no value is refused by row and column") {
  const std::string header = "rate,stirred,solvent,load\n";
  CHECK_THROWS_WITH_AS(points_of_text(header + "1,2,water,-4"), doctest::Contains("row 2, column 'stirred'"),
                       InputError);
  CHECK_THROWS_WITH_AS(points_of_text(header + "1,1,oil,-4"),
                       doctest::Contains("'oil' is not one of 'water'"), InputError);
  CHECK_THROWS_WITH_AS(points_of_text(header + "1,1,water,1"), doctest::Contains("column 'load'"),
                       InputError);
  CHECK_THROWS_WITH_AS(points_of_text("T\n1\n", Space({Variable::binary("T"), Variable::binary("t")})),
                       doctest::Contains("each need a column"), InputError);
}

TEST_CASE("names and categories match however their accents are coded, and in any script's other case") {
  const Space space(
      {Variable::categorical("r\u00E9actif", {"\u00E9thanol", "\u0432\u043E\u0434\u0430", "5 \u00B5M"})});
  const Matrix points =
      points_of_text("RE\u0301ACTIF\n5 \u03BCM\ne\u0301thanol\n\u0412\u041E\u0414\u0410\n", space);
  CHECK(points.transpose() == from_list({2, 0, 1}));
  CHECK_THROWS_WITH_AS(points_of_text("r\u00E9actif\nethanol\n", space), doctest::Contains("is not one of"),
                       InputError);
}

}  // namespace
}  // namespace sober
