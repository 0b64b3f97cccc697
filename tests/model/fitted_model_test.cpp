#include "sober/model/fitted_model.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <set>

#include "sober/model/pool_model.hpp"
#include "support/spaces.hpp"

namespace sober::test {
namespace {

TEST_CASE("a subsample holds the best in their order, and gives each of the others the same chance") {
  Rng rng(1);
  const Vector values = rng.normal(200, 1);
  std::vector<double> sorted = to_list(values);
  std::ranges::sort(sorted, std::greater());
  Vector times_chosen = Vector::Zero(200);
  for (int trial = 0; trial < 1000; ++trial) {
    const Indices chosen = Subsample{90, 0.7}.of_values(values, rng);
    REQUIRE(std::set(chosen.begin(), chosen.end()).size() == 90);
    REQUIRE(entries(values, chosen).head(63) == from_list(sorted).head(63));
    for (const Index position : chosen) ++times_chosen[position];
  }
  for (Index j = 0; j < 200; ++j) {
    // 27 of 137, with a deviation of 12.6.
    if (values[j] < sorted[62]) CHECK(std::abs(times_chosen[j] - 197) < 55);
  }
  CHECK(Subsample{0, 0.7}.of_values(values, rng).size() == 200);
}

TEST_CASE("of two hypotheses the data choose, unless a handicap outweighs them") {
  const Space space = unit_cube(1);
  Rng rng(2);
  TrainingData data{space.sample_prior(40, rng), Vector()};
  data.values = (6 * data.points.row(0).array()).sin().transpose();
  data.choose({}, {}, rng);
  const auto family = stationary_family(KernelKind::rbf, encode(space));
  Hypothesis exact{family, 20};
  const Hypothesis noisy{.family = family, .evaluations = 20, .noise = {1, 1, 0.5, 2}};
  CHECK(fit_model(data, {noisy, exact}, {}, rng).posterior.noise_ratio() < 1e-4);
  CHECK(fit_model(data, {exact, noisy}, {}, rng).posterior.noise_ratio() < 1e-4);
  exact.handicap = 1e4;
  CHECK(fit_model(data, {exact, noisy}, {}, rng).posterior.noise_ratio() > 0.49);
}

TEST_CASE("a pending row lowers the variance, but never raises the bar") {
  // The results straddle the top of a hill, and the pending row is the top.
  const Matrix features = Vector::LinSpaced(21, 0, 1).transpose();
  const Pool pool(FeatureTable{unit_cube(1), features});
  History history(1);
  history.points = pool_points({0, 2, 4, 6, 14, 16, 18, 20});
  history.scores = -(history.points.row(0).array() - 10).square().transpose();
  const Matrix top = pool_points({10});
  const auto fitted = [&](const Matrix& pending) {
    State state;
    Rng rng(3);
    return fit_pool(pool, history, {.warp = Warp::none}, {pending}, state, rng);
  };
  const FittedModel alone = fitted({});
  const FittedModel waiting = fitted(top);
  REQUIRE(alone.posterior.mean(top)[0] > alone.eta + 0.1);
  CHECK(waiting.eta == alone.eta);
  CHECK(waiting.posterior.predict(top).variance[0] < 0.5 * alone.posterior.predict(top).variance[0]);
}

TEST_CASE("what the others predict of a value is what a GP without it predicts, under unequal noise too") {
  const Space space = unit_cube(2);
  Rng rng(4);
  const Matrix points = space.sample_prior(12, rng);
  const Vector values = rng.normal(12, 1);
  const Vector extra = rng.normal(12, 1).cwiseAbs2();
  const auto kernel = stationary_family(KernelKind::matern52, encode(space))->kernel(Vector::Constant(2, -1));
  const Level level{0.3, 2};
  const Posterior all(kernel, 0.1, points, values, level, Precision::exact, extra);
  const Posterior others(kernel, 0.1, points.rightCols(11), values.tail(11), level, Precision::exact,
                         extra.tail(11));
  const Prediction first = others.predict(points.leftCols(1));
  CHECK(all.left_out().mean[0] == doctest::Approx(first.mean[0]));
  CHECK(all.left_out().variance[0] == doctest::Approx(first.variance[0] + 2 * (0.1 + extra[0])));
  CHECK(all.fitted().isApprox(all.mean(points)));
}

}  // namespace
}  // namespace sober::test
