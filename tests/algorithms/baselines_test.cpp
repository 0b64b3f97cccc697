#include <doctest/doctest.h>

#include <cmath>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "sober/algorithms/next_batch.hpp"
#include "sober/config/experiment_config.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/experiment/campaign.hpp"
#include "sober/problems/synthetic.hpp"
#include "sober/space/pool.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

const std::vector<std::string> kBaselineEntries = {"ts",     "decoupled-ts",  "dpp-ts",
                                                   "dpp",    "turbo",         "turbo, trust_regions: 2",
                                                   "gibbon", "hallucination", "local-penalisation",
                                                   "mc-saa"};

std::shared_ptr<const Algorithm> quick_baseline(const std::string& entry, const Space& space) {
  const std::string options = entry == "random" ? "" : ", candidates: 200, fit_points: 80";
  return make_algorithm("{name: " + entry + options + "}", space, Goal::maximize);
}

Vector objective_values(const Objective& objective, const Matrix& points) {
  Vector values(points.cols());
  for (Index j = 0; j < values.size(); ++j) values[j] = objective(points.col(j));
  return values;
}

History history_after(const std::string& entry, const Space& space, const Objective& objective, Index batch,
                      int rounds, std::uint64_t seed = 0) {
  Campaign campaign(space, Goal::maximize, quick_baseline(entry, space), {.seed = seed});
  for (int round = 0; round <= rounds; ++round) {
    const Batch asked = round == 0 ? campaign.ask_initial(2 * batch) : campaign.ask(batch);
    CHECK(asked.notices.empty());
    campaign.tell(asked.points, objective_values(objective, asked.points));
  }
  return campaign.history();
}

// Straight from the method, which `next_batch` would mend.
Matrix own_batch(const std::string& entry, const Space& space, const History& history, Index size) {
  Rng rng(5);
  const Request request{space, history, Goal::maximize, size};
  Matrix points = quick_baseline(entry, space)->propose(request, rng).points;
  PointSet taken = excluded_points(request);
  for (Index j = 0; j < points.cols(); ++j) {
    CHECK(!space.violation(points.col(j)));
    CHECK(taken.insert(points.col(j)).second);
  }
  return points;
}

TEST_CASE("baselines: each beats random search on Hartmann") {
  const Problem problem = hartmann_problem();
  const auto mean_best = [&](const std::string& entry) {
    double sum = 0;
    for (const std::uint64_t seed : {0, 1})
      sum += history_after(entry, problem.space, problem.objective, 20, 5, seed).scores.maxCoeff();
    return sum / 2;
  };
  const double random = mean_best("random");
  for (const std::string& entry : kBaselineEntries) CHECK_MESSAGE(mean_best(entry) > random + 0.3, entry);
}

TEST_CASE("baselines: batches are full, feasible and new, whatever the number of threads") {
  const Space space(
      {Variable::continuous("x", 0, 1), Variable::continuous("y", 0, 1), Variable::integer("n", 1, 5),
       Variable::categorical("c", {"a", "b", "c"}), Variable::continuous("fixed", 2, 2)},
      {{"x + y <= 1", {{0, 1}, {1, 1}}, LinearConstraint::Relation::at_most, 1}});
  History history = history_after(
      "random", space, [](const VectorView& point) { return point.sum(); }, 15, 0);
  Rng rng(1);
  history.pending = space.sample_prior(5, rng);
  history.failed = space.sample_prior(2, rng);
  for (const std::string& entry : kBaselineEntries) {
    CAPTURE(entry);
    set_thread_count(1);
    const Matrix points = own_batch(entry, space, history, 13);
    set_thread_count(3);
    REQUIRE(points.cols() == 13);
    CHECK(points == own_batch(entry, space, history, 13));
    CHECK(own_batch(entry, space, history, 1).cols() == 1);
  }
  set_thread_count(0);
}

TEST_CASE("baselines: a space that runs out gives its last points, and then none") {
  const Space space({Variable::integer("n", 1, 10), Variable::categorical("c", {"a", "b", "c"})});
  const Matrix all = space.enumerate();
  for (const std::string& entry : kBaselineEntries) {
    CAPTURE(entry);
    for (const Index done : {25, 30}) {
      History history(2);
      history.points = all.leftCols(done);
      history.scores = history.points.colwise().sum().transpose();
      CHECK(own_batch(entry, space, history, 10).cols() == 30 - done);
    }
  }
}

TEST_CASE("baselines: the sequential ones keep away from a pending point") {
  const Space space({Variable::continuous("x", 0, 1)});
  History history(1);
  history.points = from_list({0, 0.1, 0.5, 0.9, 1}).transpose();
  history.scores = from_list({0, 0.3, 1, 0.3, 0});
  for (const std::string name : {"hallucination", "gibbon", "local-penalisation", "mc-saa"}) {
    // Five results cannot rule out noise, under which a replicate may be the best pick.
    const std::string entry = name + ", priors: rough";
    history.pending.resize(1, 0);
    history.pending = own_batch(entry, space, history, 1);
    CHECK_MESSAGE(std::abs(own_batch(entry, space, history, 1)(0, 0) - history.pending(0, 0)) > 0.02, entry);
  }
}

TEST_CASE("baselines: TuRBO carries its region from round to round, and starts again with a design") {
  const Space space({Variable::continuous("x", 0, 1), Variable::continuous("y", 0, 1)});
  Campaign campaign(space, Goal::maximize, quick_baseline("turbo", space));
  const Matrix start = campaign.ask_initial(10).points;
  campaign.tell(start, Vector::LinSpaced(10, 0, 1));
  for (int round = 0; round <= 7; ++round) {
    const Batch batch = campaign.ask(8);
    CHECK(batch.diagnostics.at("trust_region_length") == std::ldexp(0.8, -(round % 7)));
    const double spread = batch.points.row(0).maxCoeff() - batch.points.row(0).minCoeff();
    if (round >= 6) CHECK((spread > 0.5) == (round == 7));
    campaign.tell(batch.points, Vector::LinSpaced(8, 0, 0.5));
  }
}

TEST_CASE("baselines: those that can work on a pool find its best row, and the others say why not") {
  const Space square({Variable::continuous("x", 0, 1), Variable::continuous("y", 0, 1)});
  Rng rng(2);
  const Matrix features = square.sample_prior(1500, rng);
  const Space pool = Space::of_pool(std::make_shared<Pool>(FeatureTable{square, features}));
  const Vector heights = -(features.array() - 0.3).square().colwise().sum().transpose();
  const auto objective = [&](const VectorView& point) { return heights[static_cast<Index>(point[0])]; };
  for (const std::string entry : {"ts", "dpp-ts", "dpp", "gibbon", "hallucination", "mc-saa"})
    CHECK_MESSAGE(history_after(entry, pool, objective, 15, 5).scores.maxCoeff() == heights.maxCoeff(),
                  entry);
  for (const std::string entry : {"decoupled-ts", "turbo", "local-penalisation"})
    check_mentions(refusal_of([&] { make_algorithm(entry, pool, Goal::maximize); }), {entry, "not a pool"});
  for (const std::string& entry : kBaselineEntries) {
    check_mentions(refusal_of([&] { make_algorithm("{name: " + entry + "}", square, Goal::evidence); }),
                   {"does not estimate the evidence"});
  }
}

}  // namespace
}  // namespace sober::test
