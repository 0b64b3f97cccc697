#include <doctest/doctest.h>

#include <cmath>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/encoding.hpp"
#include "sober/space/fresh_points.hpp"
#include "sober/space/point_metric.hpp"
#include "support/spaces.hpp"

using namespace sober;

namespace {

std::vector<Variable> assorted_variables() {
  std::vector<Variable> variables = {Variable::continuous("log", 1e-4, 0.2),
                                     Variable::continuous("cut", 0, 1),
                                     Variable::continuous("open", -kInfinity, kInfinity),
                                     Variable::integer("count", 1, 40),
                                     Variable::integer("bell", -3, 9),
                                     Variable::categorical("pick", {"a", "b", "c"})};
  variables[0].log_scale = variables[3].log_scale = true;
  variables[1].normal = NormalPrior{0.9, 0.2};
  variables[2].normal = NormalPrior{5, 3};
  variables[4].normal = NormalPrior{1, 2};
  variables[5].weights = {1, 2, 5};
  return variables;
}

}  // namespace

TEST_CASE("each prior's density adds up to its quantile function") {
  for (const Variable& variable : assorted_variables()) {
    CAPTURE(variable.name);
    const double middle = variable.quantile(0.6);
    double mass = 0;
    if (variable.type == VariableType::continuous) {
      const double first = variable.to_unit(variable.quantile(0.1));
      const double step = (variable.to_unit(middle) - first) / 1000;
      for (int k = 0; k < 1000; ++k)
        mass += step * std::exp(variable.log_prior(variable.from_unit(first + (k + 0.5) * step)));
      CHECK(mass == doctest::Approx(0.5).epsilon(1e-6));
    } else {
      for (auto value = static_cast<int>(variable.low); value < middle; ++value)
        mass += std::exp(variable.log_prior(value));
      CHECK(mass <= 0.6);
      CHECK(mass + std::exp(variable.log_prior(middle)) >= 0.6);
    }
  }
}

TEST_CASE("draws are legal, and survive the trip through unit coordinates") {
  const Space space(assorted_variables());
  Rng rng(1);
  const Matrix points = side_by_side(space.sample_prior(200, rng), space.sample_evenly(200, rng));
  CHECK((space.from_unit(space.to_unit(points)) - points).cwiseAbs().maxCoeff() < 1e-13);
  for (Index j = 0; j < points.cols(); ++j) CHECK_FALSE(space.violation(points.col(j)));
  double sum = 0;
  for (Index i = 0; i < space.dimension(); ++i) sum += space.variable(i).log_prior(points(i, 0));
  CHECK(space.log_prior(points)[0] == doctest::Approx(sum).epsilon(1e-12));
  CHECK(space.variable(0).from_unit(1) == 0.2);
  CHECK(space.variable(0).from_unit(-3) == 1e-4);
}

TEST_CASE("any two categories are the same distance apart") {
  const Space space = test::level_grid(1, 5);
  const Matrix features = encode(space).features(space.enumerate());
  for (Index j = 1; j < 5; ++j) CHECK((features.col(j) - features.col(0)).norm() == doctest::Approx(1));
  CHECK(encode(space).group_count() == 1);
}

TEST_CASE("an ellipsoid frame whitens its covariance") {
  Rng rng(2);
  const Space space = test::unit_cube(4);
  const Matrix root = 0.01 * rng.normal(4, 4);
  const Vector centre = Vector::Constant(4, 0.3);
  const Frame frame = Frame::ellipsoid(space, centre, outer_products(root, root));
  const Matrix units = root.colwise() + centre;
  const Matrix local = frame.to_local(units);
  CHECK((outer_products(local, local) - Matrix::Identity(4, 4)).norm() < 1e-9);
  CHECK((frame.to_units(local) - units).norm() < 1e-14);
}

TEST_CASE("fresh points reach every point, even under a prior that all but rules some out") {
  Variable variable = Variable::integer("n", 0, 99);
  variable.normal = NormalPrior{3, 0.5};
  const Space space({variable});
  PointSet taken(1);
  Rng rng(3);
  CHECK(fresh_points(space, 70, Spacing::independent, taken, rng).cols() == 70);
  CHECK(fresh_points(space, 70, Spacing::even, taken, rng).cols() == 30);
  CHECK(taken.points().sum() == 99 * 50);
}

TEST_CASE("a variable snaps to its values, and knows their cells and neighbours") {
  const Variable whole = Variable::integer("n", 1, 6);
  CHECK(whole.snap(2.6) == 3);
  CHECK(whole.snap(-4) == 1);
  CHECK(whole.cell(3) == std::pair(2.5, 3.5));
  CHECK(whole.neighbour(3, -2) == 1);
  CHECK_FALSE(whole.neighbour(6, 1));
  const Variable real = Variable::continuous("x", 0, 1);
  CHECK(real.snap(0.26) == 0.26);
  CHECK(real.cell(0.26) == std::pair(0.26, 0.26));
  CHECK_FALSE(real.neighbour(0, 1));
}

TEST_CASE("any point reads back from how it is shown") {
  const Space space = test::every_type();
  Rng rng(4);
  const Matrix points = space.sample_prior(200, rng);
  for (Index j = 0; j < points.cols(); ++j)
    CHECK(space.point_of(space.shown(points.col(j))) == points.col(j));
  std::vector<ShownValue> values = space.shown(Eigen::Vector4d(0.5, 2, 1, 2));
  CHECK(values[3].label == "blue");
  values[3].label = "pink";
  CHECK_THROWS_WITH((void)space.point_of(values), "c has no category \"pink\"");
}

TEST_CASE("the metric counts the levels that differ, however many levels there are") {
  Rng rng(5);
  for (const int levels : {3, 256, 257, 5000}) {
    const Space space = test::level_grid(11, levels);
    Matrix points = space.sample_prior(40, rng);
    points.topLeftCorner(1, 2) << 0, levels - 1;
    const PointMetric metric(space, points);
    for (Index j = 0; j < 40; ++j)
      CHECK(metric.changes(0, metric, j) == (points.col(0).array() != points.col(j).array()).count());
  }
}
