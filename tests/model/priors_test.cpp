#include "sober/model/priors.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>

#include "support/spaces.hpp"

namespace sober::test {
namespace {

using TrueValues = std::function<Vector(const Matrix&)>;

// The root mean square error at new points.
double held_out_error(Priors priors, const Space& space, const TrueValues& truth, Index count, double noise,
                      Rng rng) {
  TrainingData data{space.sample_prior(count, rng), Vector()};
  data.values = truth(data.points) + noise * rng.normal(count, 1);
  data.choose({}, {}, rng);
  const auto hypotheses = stationary_hypotheses(priors, simd::Radial::matern52, encode(space), count, 30, {});
  const Matrix others = space.sample_prior(300, rng);
  return (fit_model(data, hypotheses, {}, rng).posterior.mean(others) - truth(others)).norm() /
         std::sqrt(300);
}

TEST_CASE("from a few noisy results, the priors that the data choose predict better than the rough ones") {
  const Space space = unit_cube(8);
  const TrueValues slope = [](const Matrix& points) -> Vector { return points.colwise().sum().transpose(); };
  double chosen = 0;
  double rough = 0;
  for (int seed = 0; seed < 10; ++seed) {
    chosen += held_out_error(Priors::automatic, space, slope, 20, 0.2, Rng(seed));
    rough += held_out_error(Priors::rough, space, slope, 20, 0.2, Rng(seed));
  }
  CHECK(chosen < 0.85 * rough);
}

TEST_CASE("an exact function keeps the precision that the smooth priors alone would lose") {
  const Space space = unit_cube(2);
  const TrueValues wave = [](const Matrix& points) -> Vector {
    return (12 * points.array()).sin().colwise().prod().transpose();
  };
  const auto error = [&](Priors priors, Index count) {
    return held_out_error(priors, space, wave, count, 0, Rng(1));
  };
  for (const Index count : {50, 150})
    CHECK(error(Priors::automatic, count) < 1.1 * error(Priors::rough, count));
  CHECK(error(Priors::automatic, 50) < 0.8 * error(Priors::smooth, 50));
}

TEST_CASE("only a grid is modelled on ranks, and only if the warp and the priors leave that open") {
  const Space grid({Variable::categorical("base", {"a", "b", "c"}), Variable::integer("hours", 1, 8)});
  CHECK(whole_space_warp(Warp::automatic, Priors::automatic, grid) == Warp::ranks);
  CHECK(whole_space_warp(Warp::none, Priors::automatic, grid) == Warp::none);
  CHECK(whole_space_warp(Warp::automatic, Priors::rough, grid) == Warp::automatic);
  const Space fine({Variable::integer("celsius", 20, 90)});
  CHECK(whole_space_warp(Warp::automatic, Priors::automatic, fine) == Warp::automatic);
}

}  // namespace
}  // namespace sober::test
