#include "sober/algorithms/sober/sober.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <optional>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/sober/basins.hpp"
#include "sober/core/error.hpp"
#include "sober/core/selection.hpp"
#include "sober/problems/synthetic.hpp"
#include "support/spaces.hpp"

using namespace sober;

namespace {

// Both presets, the paper's with fewer candidates and data to keep the tests quick.
std::vector<SoberOptions> both_presets() {
  SoberOptions paper = SoberOptions::paper();
  paper.candidates = 1500;
  paper.landmarks = 100;
  paper.model_points = 300;
  paper.fit_points = 120;
  return {SoberOptions{}, paper};
}

// Keeps what the method proposed, as `next_batch` mends a batch before anyone else sees it.
struct WatchedSober final : Algorithm {
  explicit WatchedSober(const SoberOptions& options) : method(options) {}
  Batch propose(const Request& request, Rng& rng) const override {
    Batch batch = method.propose(request, rng);
    proposed = batch.points;
    return batch;
  }
  Sober method;
  mutable std::optional<Matrix> proposed;
};

// Minimises a function, and checks that every batch is the algorithm's own, full, legal and new.
struct CheckedLoop {
  const Space& space;
  Objective objective;
  SoberOptions options = {};
  History history{space.dimension()};
  State state = {};
  Rng rng{7};

  void measure(const Matrix& points) {
    Vector scores(points.cols());
    for (Index j = 0; j < points.cols(); ++j) scores[j] = -objective(points.col(j));
    history.points = side_by_side(history.points, points);
    history.scores = end_to_end(history.scores, scores);
  }

  Batch ask(Index size) {
    const Request request{space, history, Goal::minimize, size, state};
    const WatchedSober watched(options);
    Batch batch = next_batch(watched, request, rng);
    state = batch.state;
    if (!watched.proposed) return batch;
    const Matrix& own = *watched.proposed;
    PointSet seen = excluded_points(request);
    const Index before = seen.size();
    seen.insert_all(own);
    CHECK(own.cols() == batch.points.cols());
    CHECK(seen.size() - before == own.cols());
    CHECK(space.log_prior(own).allFinite());
    return batch;
  }

  double run(Index size, int rounds, Index initial = 100) {
    measure(initial_points(space, initial, rng));
    for (int round = 0; round < rounds; ++round) {
      const Batch batch = ask(size);
      CHECK(batch.points.cols() == size);
      CHECK(batch.notices.empty());
      CHECK(batch.diagnostics.at("fallback_points") == 0);
      measure(batch.points);
    }
    return -history.scores.maxCoeff();
  }
};

double bowl_at_third(const VectorView& point) {
  return (point.array() - 1.0 / 3).square().sum();
}

double distance_from_twos(const VectorView& point) {
  return (point.array() - 2).abs().sum();
}

}  // namespace

TEST_CASE("user case 1: no point repeats in a space of levels") {
  const Space space = test::level_grid(7, 7);
  for (const SoberOptions& options : both_presets())
    CHECK(CheckedLoop{space, distance_from_twos, options}.run(100, 10) == 0);
}

TEST_CASE("user case 1: points may repeat if the user allows replicates") {
  const Space space = test::level_grid(2, 4);
  CheckedLoop loop{space, distance_from_twos};
  loop.measure(space.enumerate());
  const Batch batch = next_batch(Sober(), {space, loop.history, Goal::minimize, 5, {}, true}, loop.rng);
  CHECK(batch.points.cols() == 5);
}

TEST_CASE("user case 2: batches stay full and distinct after convergence") {
  const Space space = test::unit_cube(2);
  CHECK(CheckedLoop{space, bowl_at_third}.run(40, 14) < 1e-25);
  CHECK(CheckedLoop{space, bowl_at_third, both_presets()[1]}.run(40, 8) < 1e-5);
}

TEST_CASE("user case 3: 25 of 30 points are done") {
  const Space space({Variable::integer("n", 1, 10), Variable::categorical("c", {"a", "b", "c"})});
  for (const SoberOptions& options : both_presets()) {
    CheckedLoop loop{space, distance_from_twos, options};
    loop.run(10, 0, 25);
    const Batch last = loop.ask(10);
    CHECK(last.points.cols() == 5);
    CHECK(last.notices.size() == 1);
    loop.measure(last.points);
    CHECK(loop.ask(10).points.cols() == 0);
  }
}

TEST_CASE("user case 4: batches stay full when the weights collapse") {
  const Space space = test::unit_cube(1);
  for (const SoberOptions& options : both_presets()) {
    CHECK(CheckedLoop{space, [](const VectorView& point) { return point[0]; }, options}.run(200, 10) < 1e-4);
  }
}

TEST_CASE("user case 5: without a signal the batch is spread out, with a notice") {
  const Space space = test::unit_cube(2);
  for (const Index results : {1, 30}) {
    CheckedLoop loop{space, [](const VectorView&) { return 4.0; }};
    loop.run(64, 0, results);
    const Batch batch = loop.ask(64);
    REQUIRE(batch.notices.size() == 1);
    CHECK(batch.notices[0].find("no signal") != std::string::npos);
    PointSet cells(2);
    cells.insert_all((4 * side_by_side(batch.points, loop.history.points)).array().floor());
    CHECK(cells.size() == 16);
  }
}

TEST_CASE("user case 6: replicates and near-duplicates count as noise") {
  const Space space = test::unit_cube(2);
  for (const SoberOptions& options : both_presets()) {
    Rng noise(1);
    CheckedLoop loop{
        space, [&](const VectorView& point) { return bowl_at_third(point) + 0.1 * noise.normal(); }, options};
    loop.measure(Matrix::Constant(2, 50, 0.6));
    loop.measure(0.5 + 1e-12 * noise.normal(2, 20).array());
    loop.run(50, 1, 60);
    CHECK(loop.state.at("global").back() > std::log(1e-3));  // the noise ratio

    CheckedLoop alone{space, loop.objective, options};
    alone.measure(Matrix::Constant(2, 50, 0.6));
    alone.run(50, 1, 0);
  }
}

TEST_CASE("user case 7: the values' size and a few penalties make no difference") {
  const Space space = test::unit_cube(3);
  for (const SoberOptions& options : both_presets()) {
    const double goal = options.quadratic_step ? 1e-12 : 3e-3;
    CHECK(CheckedLoop{space, bowl_at_third, options}.run(50, 4) < goal);
    for (const double scale : {1e12, 1e-12}) {
      const Objective scaled = [&](const VectorView& point) { return scale * (1 + bowl_at_third(point)); };
      CHECK(CheckedLoop{space, scaled, options}.run(50, 4) / scale - 1 < goal);
    }
    const Objective penalised = [](const VectorView& point) {
      return point[0] > 0.92 ? 1e50 : bowl_at_third(point);
    };
    CHECK(CheckedLoop{space, penalised, options}.run(50, 4) < goal);
  }
}

TEST_CASE("user case 9: a variable with low = high is held, and low > high is refused by name") {
  const Space space({Variable::continuous("x", 0, 1), Variable::continuous("held", 2.5, 2.5),
                     Variable::integer("n", 3, 3)});
  for (const SoberOptions& options : both_presets()) {
    CheckedLoop loop{space, [](const VectorView& point) { return bowl_at_third(point.head(1)); }, options};
    CHECK(loop.run(20, 3, 20) < 1e-4);
    CHECK(loop.history.points.row(1).isConstant(2.5, 0));
  }
  CHECK_THROWS_WITH_AS(Space({Variable::continuous("flow", 2, 1)}),
                       "variable 'flow': low must not be above high", InputError);
}

TEST_CASE("user case 10: a space of 1e15 points is searched without listing it") {
  const Space space = test::level_grid(15, 10);
  for (const SoberOptions& options : both_presets()) {
    CHECK(CheckedLoop{space, distance_from_twos, options}.run(100, 6) <= 12);  // the prior's mean is 46.5
  }
}

TEST_CASE("narrow valleys are cut by a factor of a million") {
  for (const Index dimension : {6, 10}) {
    const Problem valley = valley_problem({.dimension = dimension, .instance_seed = 5});
    CheckedLoop loop{valley.space, valley.objective};
    const double initial = loop.run(100, 0);
    CHECK(loop.run(100, 3, 0) < 1e-6 * initial);
  }
}

TEST_CASE("a curved valley needs the ellipsoid and π, where a quadratic one needs neither") {
  const Problem valley = valley_problem({.dimension = 4, .instance_seed = 5, .shape = ValleyShape::curved});
  const auto reached = [&](const SoberOptions& options) {
    return CheckedLoop{valley.space, valley.objective, options}.run(60, 12, 60);
  };
  SoberOptions without_ellipsoid;
  without_ellipsoid.local_region = LocalRegion::none;
  SoberOptions without_target;
  without_target.target = TargetKind::prior;
  without_target.acquisition = AcquisitionKind::none;
  const double best = reached({});
  CHECK(best < 1e-3);
  CHECK(10 * best < reached(without_ellipsoid));
  CHECK(10 * best < reached(without_target));
}

TEST_CASE("a narrow peak is found beside a broad, lower one") {
  const Space space = test::unit_cube(3);
  const Objective two_peaks = [](const VectorView& point) {
    return -1 / (0.1 + bowl_at_third(point)) - 0.1 / (0.005 + (point.array() - 0.85).square().sum());
  };
  CHECK(CheckedLoop{space, two_peaks}.run(100, 6) < -20);
}

TEST_CASE(
    "a low result far from any better one is a rival, though many better leaders lie on the best one's "
    "slope") {
  // The slope's results are further apart than a leader's neighbourhood, so that each is a leader.
  const Space space = test::unit_cube(1);
  History history(1);
  history.points = from_list({0, 0.06, 0.12, 0.18, 0.24, 0.3, 0.9, 0.4, 0.5, 0.6}).transpose();
  history.scores = from_list({10, 9, 8, 7, 6, 5, 4, 3, 2, 1});
  const std::vector<Basin> rivals = rival_basins(Landscape({space, history, Goal::maximize, 10}), 2);
  REQUIRE(rivals.size() == 2);
  CHECK(rivals[0].leader == 1);
  CHECK(rivals[1].leader == 6);
}

TEST_CASE("batches of one make progress, and a batch's weights sum to 1") {
  const Space space = test::every_type();
  CheckedLoop loop{space, [](const VectorView& point) { return (point.array() - 1).square().sum(); }};
  CHECK(loop.run(1, 40, 5) < 1e-2);
  const Vector weights = loop.ask(60).weights;
  CHECK(weights.sum() == doctest::Approx(1));
  CHECK(weights.minCoeff() >= 0);
}
