#include <doctest/doctest.h>

#include <cmath>
#include <set>
#include <string>

#include "sober/algorithms/next_batch.hpp"
#include "sober/config/experiment_config.hpp"
#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/model/recommendation.hpp"
#include "sober/quadrature/worst_case_error.hpp"
#include "sober/sampling/thompson_target.hpp"
#include "sober/sampling/weights.hpp"
#include "sober/selection/select_batch.hpp"
#include "sober/selection/thinning_step.hpp"
#include "sober/space/pool.hpp"
#include "support/spaces.hpp"

using namespace sober;

namespace {

struct WeightedSquare {
  explicit WeightedSquare(Index size)
      : points(space.sample_prior(size, rng)), weights(normalise(3 * points.row(0).transpose())) {}

  [[nodiscard]] Posterior model_at(double log_length) const {
    const StationaryFamily family(simd::Radial::matern32, encode(space));
    return {family.kernel(Vector::Constant(2, log_length)), 1e-3, data, data.row(1).transpose()};
  }

  Space space = test::unit_cube(2);
  Rng rng{9};
  Matrix data = space.sample_prior(8, rng);
  Posterior model = model_at(-1);
  Matrix points;
  Vector weights;
};

TEST_CASE("thinning has a smaller worst-case error than random subsets, at any size") {
  WeightedSquare square(1200);
  const Matrix gram = square.model.covariance(square.points, square.points);
  for (const Index count : {3, 16, 37, 270}) {
    CAPTURE(count);
    const QuadratureRule rule =
        thin_candidates(square.model, square.points, square.weights, count, {}, square.rng);
    CHECK(std::ssize(std::set<Index>(rule.points.begin(), rule.points.end())) == count);
    const double error = worst_case_error(gram, square.weights, rule);
    CHECK(worst_case_errors(square.model, square.points, square.weights, {rule}, square.rng)[0] ==
          doctest::Approx(error).epsilon(1e-6).scale(0));
    Vector random(20);
    for (double& other : random)
      other = worst_case_error(gram, square.weights, compress(square.weights, count, square.rng));
    CHECK(error < (count > 3 ? random.minCoeff() : random.mean()));
  }
}

TEST_CASE("thinning leans toward its objective") {
  WeightedSquare square(400);
  const Vector objective = square.rng.normal(400, 1);
  const auto reached = [&](const Vector& aim) {
    return entries(objective,
                   thin_candidates(square.model, square.points, square.weights, 50, aim, square.rng).points)
        .mean();
  };
  CHECK(reached(objective) > reached(-objective) + 0.3);
}

TEST_CASE("auto takes the rule of smaller worst-case error") {
  WeightedSquare square(500);
  std::set<bool> thinned;
  for (const double log_length : {-4.0, 2.0}) {
    const Posterior model = square.model_at(log_length);
    const Candidates candidates{square.points, square.weights.array().log(), model.predict(square.points)};
    // Thinning can do little with a handful of equal weights.
    for (const Index count : {2, 40}) {
      for (int repeat = 0; repeat < 3; ++repeat) {
        const Selection chosen =
            select_by_quadrature(model, candidates, count, {.kind = QuadratureKind::automatic}, square.rng);
        const Matrix all = side_by_side(square.points, chosen.points);
        const Vector difference = end_to_end(square.weights, -chosen.weights);
        const double error = std::sqrt(difference.dot(times(model.covariance(all, all), difference)));
        const double thinning = chosen.diagnostics.at("thinning_error");
        const double recombination = chosen.diagnostics.at("recombination_error");
        CHECK(error == doctest::Approx(std::min(thinning, recombination)).epsilon(1e-4).scale(0));
        thinned.insert(thinning < recombination);
      }
    }
  }
  CHECK(thinned.count(true) == 1);
}

TEST_CASE("Thompson weights are the chances of being the maximiser") {
  WeightedSquare square(2);
  square.points << 0.1, 0.3, 0.9, 0.95;
  const Matrix covariance = square.model.covariance(square.points, square.points);
  const Prediction prediction = square.model.predict(square.points);
  const double lead =
      (prediction.mean[0] - prediction.mean[1]) / std::sqrt(covariance.trace() - 2 * covariance(0, 1));
  const double chance = 0.5 * std::erfc(-lead / std::sqrt(2.0));
  REQUIRE(std::abs(chance - 0.5) < 0.45);
  for (const FunctionDraws& draw :
       {pathwise_draws(square.model, square.points), joint_draws(square.model, square.points)}) {
    const Candidates winners =
        weigh_by_maxima({square.points, Vector::Zero(2), prediction}, draw, 5000, 1, square.rng);
    CHECK(std::abs(normalise(winners.log_weights)[winners.points(0, 0) == 0.1 ? 0 : 1] - chance) < 0.025);
  }
}

TEST_CASE("under an ensemble, π is the members' mean chance of improvement") {
  WeightedSquare square(3000);
  const auto wide = std::make_shared<Posterior>(square.model_at(-3));
  const Ensemble ensemble({{std::make_shared<Posterior>(square.model), 0.9, 0}, {wide, 0.7, 0}},
                          from_list({0.3, 0.7}));
  const FittedModel model{square.model, {}, 0.8, std::make_shared<Ensemble>(ensemble)};
  const MethodOptions options;
  const Target target = first_target(model, options, square.rng);
  Candidates candidates{square.points, Vector::Zero(3000), {}};
  target(candidates);
  const Vector exact =
      times(square.points, normalise(AcquisitionFunction().logs(ensemble.committee(square.points))));
  REQUIRE((times(square.points, normalise(candidates.log_weights)) - exact).norm() > 0.1);
  const Selection chosen =
      select_batch(model, ensemble, target, candidates, options, {}, 10, 2.9, square.rng);
  CHECK((times(chosen.target_points, chosen.target_weights) - exact).norm() < 0.03);
}

double height_of_dome(const VectorView& point) {
  return -(point.array() - 0.4).square().sum();
}

// A request on a mixed space, or on a pool of its points, with pending points.
struct DomeRequest {
  explicit DomeRequest(bool pooled) {
    const Matrix table = test::every_type().sample_prior(400, rng);
    if (pooled) space = Space::of_pool(std::make_shared<Pool>(FeatureTable{test::every_type(), table}));
    const Matrix points = pooled ? pool_points(first_indices(400)) : table;
    history = History(space.dimension());
    history.points = points.leftCols(40);
    history.pending = points.rightCols(3);
    history.scores.resize(40);
    for (Index j = 0; j < 40; ++j) history.scores[j] = height_of_dome(table.col(j));
  }

  [[nodiscard]] Batch ask(const std::string& algorithm, Index size = 12) const {
    Rng stream(1);
    return make_algorithm(algorithm, space, Goal::maximize)
        ->propose({space, history, Goal::maximize, size}, stream);
  }

  Rng rng{2};
  Space space = test::every_type();
  History history{4};
};

TEST_CASE("every option changes the batch, which stays full and new, on any number of threads") {
  const std::string mcmc = "hyperparameters: distilled-mcmc, ensemble_size: 5, ensemble_draws: 20";
  const std::string bq = "hyperparameters: distilled-bq, ensemble_size: 5, ensemble_draws: 40";
  for (const bool pooled : {false, true}) {
    const DomeRequest request(pooled);
    const Matrix usual = request.ask("sober").points;
    for (const std::string& options : std::vector<std::string>{
             "target: thompson, thompson_samples: 100", "target: ei", "target: ucb", "target: mes",
             "target: gibbon", "acquisition: none", "acquisition: ucb, ucb_beta: 100", "quadrature: thinning",
             "quadrature: auto", mcmc, bq, mcmc + ", acquisition: fitbo",
             bq + ", acquisition: bqbc, quadrature: auto", bq + ", acquisition: mes, target: qbmgp",
             mcmc + ", target: thompson, parabolic: true"}) {
      CAPTURE(pooled);
      CAPTURE(options);
      const std::string algorithm = "{name: sober, " + options + "}";
      set_thread_count(1);
      const Batch batch = request.ask(algorithm);
      REQUIRE(batch.points.cols() == 12);
      if (options != "quadrature: auto") CHECK(batch.points != usual);
      CHECK(batch.weights.sum() == doctest::Approx(1));
      CHECK(batch.target_weights.sum() == doctest::Approx(1));
      if (options.starts_with("hyperparameters")) CHECK(batch.diagnostics.at("ensemble_size") > 1);
      PointSet seen = excluded_points({request.space, request.history});
      seen.insert_all(batch.points);
      CHECK(seen.size() == 43 + 12);
      set_thread_count(2);
      CHECK(request.ask(algorithm).points == batch.points);
      CHECK(request.ask(algorithm, 1).points.cols() == 1);
    }
    const Batch recorded = request.ask("{name: sober, record_error: true}");
    CHECK(recorded.points == usual);
    CHECK(recorded.diagnostics.at("worst_case_error") > 0);
  }
  set_thread_count(0);
}

TEST_CASE("options that do not fit together are refused with the reason") {
  const auto refused = [](bool pooled, const std::string& options, const char* reason) {
    CHECK_THROWS_WITH_AS((void)DomeRequest(pooled).ask("{name: sober, " + options + "}"),
                         doctest::Contains(reason), InputError);
  };
  refused(false, "acquisition: bqbc", "distilled-mcmc or distilled-bq");
  refused(true, "target: fitbo", "distilled-mcmc or distilled-bq");
  refused(false, "parabolic: true", "distilled-mcmc or distilled-bq");
  refused(false, "hyperparameters: distilled-bq, acquisition: fitbo, parabolic: false", "fitbo needs");
  refused(false, "ensemble_draws: 20", "at least ensemble_size");
  refused(false, "ensemble_points: 20000", "4 GB");
  refused(true, "target: prior", "random");
}

TEST_CASE(
    "under noise the recommended result beats the luckiest, and the noise is learnt in the user's units") {
  const Space space = test::unit_cube(2);
  double lucky = 0;
  double recommended = 0;
  for (const Index size : {100, 150, 200, 900}) {
    Rng rng(size);
    History history(2);
    history.points = space.sample_prior(size, rng);
    Vector truth(size);
    for (Index j = 0; j < size; ++j) truth[j] = 50 + 1000 * height_of_dome(history.points.col(j));
    history.scores = truth + 60 * rng.normal(size, 1);
    const Recommendation found = recommend(space, history, Goal::minimize).value();
    const double true_score = 50 + 1000 * height_of_dome(found.point);
    CHECK(found.noise_sd == doctest::Approx(60).epsilon(0.25).scale(0));
    CHECK(std::abs(-found.mean - true_score) < 4 * found.sd);
    lucky += 50 - truth[largest(history.scores, 1)[0]];
    recommended += 50 - true_score;
    for (const Vector& exact : {truth, Vector(Vector::Constant(size, 3))}) {
      history.scores = exact;
      CHECK(!recommend(space, history, Goal::minimize));
    }
  }
  CHECK(recommended < lucky / 2);
}

}  // namespace
