// Campaigns with several outputs, on problems whose answers are known in closed form.

#include "sober/problems/fronts.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <memory>
#include <set>
#include <string>

#include "sober/config/experiment_config.hpp"
#include "sober/core/parallel.hpp"
#include "sober/core/selection.hpp"
#include "sober/experiment/campaign.hpp"
#include "support/mentions.hpp"
#include "support/spaces.hpp"

namespace sober {
namespace {

Campaign campaign_with(const Space& space, const Aims& aims, const std::string& method = "sober",
                       std::uint64_t seed = 0) {
  return {space, aims, make_algorithm(method, space, aims.goal()), {.seed = seed}};
}

Matrix outputs_at(const Matrix& points, const Measurement& measure) {
  Matrix outputs;
  for (Index j = 0; j < points.cols(); ++j) outputs = side_by_side(outputs, measure(points.col(j)));
  return outputs;
}

/// The last batch.
Batch play_rounds(Campaign& campaign, const Measurement& measure, Index size, int rounds) {
  Batch batch;
  for (int round = 0; round <= rounds; ++round) {
    batch = round == 0 ? campaign.ask_initial(size) : campaign.ask(size);
    REQUIRE(batch.points.cols() == size);
    if (round > 0)
      CHECK(batch.diagnostics.at("padded_points") + batch.diagnostics.at("fallback_points") == 0);
    campaign.tell_outputs(batch.points, outputs_at(batch.points, measure));
  }
  return batch;
}

double share_of_best(const Problem& problem, const std::string& method, Index size, int rounds,
                     std::uint64_t seed = 0) {
  Campaign campaign = campaign_with(problem.space, *problem.aims, method, seed);
  play_rounds(campaign, problem.measurement, size, rounds);
  return campaign.front().hypervolume() / problem.best_hypervolume.value();
}

/// The front is the line from (0.2, 0.5) to (0.8, 0.5).
Vector two_wells(const VectorView& x) {
  return from_list({std::hypot(x[0] - 0.2, x[1] - 0.5), -1000 * std::hypot(x[0] - 0.8, x[1] - 0.5)});
}

const std::vector<Aim> kWellAims = {Aim::minimize("near"), Aim::maximize("far")};

TEST_CASE("sober finds a front, by gaps or by the quadrature alone") {
  const Problem problem = zdt_problem(1, 6);
  CHECK(share_of_best(problem, "sober", 30, 3) > 0.95);
  CHECK(share_of_best(problem, "{name: sober-lfi, candidates: 1000}", 30, 3) > 0.85);
  CHECK(share_of_best(problem, "random", 30, 3) < 0.3);
  CHECK(share_of_best(osy_problem(), "sober", 30, 3) > 0.85);
}

TEST_CASE("nsga2 reaches what pymoo's does") {
  // The means of pymoo 0.6.2 over seeds 0 to 39, in percent. Their deviations are 8.1 and 3.5.
  const auto mean_percent = [](const Problem& problem) {
    double sum = 0;
    for (std::uint64_t seed = 0; seed < 20; ++seed) sum += share_of_best(problem, "nsga2", 100, 15, seed);
    return 100 * sum / 20;
  };
  CHECK(std::abs(mean_percent(zdt_problem(1, 12)) - 47.8) < 6);
  CHECK(std::abs(mean_percent(dtlz2_problem(10, 3)) - 75.0) < 3);
}

TEST_CASE("until a point is feasible the search is for one, and then for the best of them") {
  // A ball that holds a 4,000th of the cube. The objective falls away from it.
  const auto measure = [](const VectorView& x) {
    return from_list({x.sum(), (x.array() - 0.8).square().sum()});
  };
  const double radius = 0.085;
  Campaign campaign =
      campaign_with(test::unit_cube(4), Aims({Aim::minimize("sum")}, {"off"}, {"off <= 0.007225"}));
  play_rounds(campaign, measure, 20, 0);
  REQUIRE_FALSE(campaign.front().best());
  for (int round = 1; round <= 6; ++round) {
    const Batch batch = campaign.ask(20);
    if (round == 1) test::check_mentions(batch.notices.at(0), {"looks for one"});
    campaign.tell_outputs(batch.points, outputs_at(batch.points, measure));
    if (round == 2) CHECK(campaign.front().best());
  }
  const double excess = campaign.front().best().value().outputs[0] - (3.2 - 2 * radius);
  CHECK(excess > -1e-9);
  CHECK(excess < 1e-4);
}

TEST_CASE("a target is hit from the output's own model, and a range that is met is met again, elsewhere") {
  const auto measure = [](const VectorView& x) { return from_list({4 + 3 * x[0] + 2 * x[1] * x[2]}); };
  Campaign exact = campaign_with(test::unit_cube(3), Aims({Aim::target("ph", 7.4)}));
  play_rounds(exact, measure, 16, 2);
  CHECK(std::abs(exact.front().best().value().outputs[0] - 7.4) < 1e-3);

  Campaign ranged = campaign_with(test::unit_cube(3), Aims({Aim::within("ph", 7.2, 7.6)}));
  const Matrix last = play_rounds(ranged, measure, 24, 2).points;
  CHECK(((outputs_at(last, measure).array() - 7.4).abs() <= 0.2).count() >= 20);
  CHECK(last.row(1).maxCoeff() - last.row(1).minCoeff() > 0.5);
}

TEST_CASE("weights draw the batch to one compromise, and without them it spreads along the front") {
  std::vector<Aim> weighted = kWellAims;
  weighted[0].weight = 1;
  weighted[1].weight = 3;
  Campaign campaign = campaign_with(test::unit_cube(2), Aims(weighted));
  const auto near_compromise = [](const Batch& batch) {
    return ((batch.points.row(0).array() - 0.65).abs() < 0.05).count();
  };
  CHECK(near_compromise(play_rounds(campaign, two_wells, 30, 4)) >= 18);
  CHECK(std::abs(campaign.front().best().value().point[0] - 0.65) < 0.02);
  Campaign whole = campaign_with(test::unit_cube(2), Aims(kWellAims));
  CHECK(near_compromise(play_rounds(whole, two_wells, 30, 4)) <= 10);
}

TEST_CASE("rows that lack an output inform the others, and a late assay completes its row") {
  Campaign campaign = campaign_with(test::unit_cube(2), Aims(kWellAims));
  const Matrix points = campaign.ask_initial(60).points;
  const Matrix whole = outputs_at(points, two_wells);
  Matrix early = whole;
  for (Index j = 0; j < early.cols(); ++j) early(j % 2, j) = std::nan("");
  campaign.tell_outputs(points, early);
  CHECK(campaign.front().members().empty());
  CHECK(((campaign.suggest(20).points.row(1).array() - 0.5).abs() < 0.1).count() >= 15);
  CHECK(campaign.predict_output(1, from_list({0.3, 0.5})).mean[0] == doctest::Approx(-500).epsilon(0.05));

  campaign.tell_outputs(points, early.array().isNaN().select(whole, std::nan("")));
  CHECK(campaign.history().outputs == whole);
  CHECK(campaign.history().failed.cols() == 0);
}

TEST_CASE("an output that no result has is passed over, with a notice") {
  Campaign campaign = campaign_with(test::unit_cube(2), Aims(kWellAims));
  const Batch batch = play_rounds(
      campaign,
      [](const VectorView& x) {
        return from_list({two_wells(x)[0], std::nan("")});
      },
      20, 1);
  test::check_mentions(batch.notices.at(0), {"'far'"});
  CHECK(campaign.history().outputs.row(0).minCoeff() < 0.03);
}

TEST_CASE("a place where one assay fails is left") {
  const auto measure = [](const VectorView& x) {
    return from_list({two_wells(x)[0], x[0] < 0.45 ? kInfinity : two_wells(x)[1]});
  };
  Campaign campaign = campaign_with(test::unit_cube(2), Aims(kWellAims));
  CHECK((play_rounds(campaign, measure, 30, 3).points.row(0).array() < 0.45).count() <= 6);
}

TEST_CASE("while no yield is above 0, the batch does not gather at the least cost") {
  Campaign campaign =
      campaign_with(test::unit_cube(3), Aims({Aim::maximize("yield"), Aim::minimize("cost")}));
  const Matrix last = play_rounds(
                          campaign,
                          [](const VectorView& x) {
                            return from_list({0, x.sum()});
                          },
                          30, 2)
                          .points;
  CHECK((last.colwise().sum().array() > 1).count() >= 15);
}

TEST_CASE("a batch keeps away from pending points, and is the same on any number of threads") {
  Campaign campaign = campaign_with(test::unit_cube(2), Aims(kWellAims));
  play_rounds(campaign, two_wells, 40, 0);
  set_thread_count(1);
  const Matrix first = campaign.suggest(5).points;
  set_thread_count(0);
  CHECK(campaign.suggest(5).points == first);
  Matrix half(2, 30);
  half << Vector::LinSpaced(30, 0.15, 0.5).transpose(), Vector::Constant(30, 0.5).transpose();
  campaign.add_pending(half);
  CHECK((campaign.suggest(10).points.row(0).array() > 0.5).count() >= 7);
}

TEST_CASE("a shared variable takes the values that the front lacks") {
  std::vector<Variable> variables = test::unit_cube(2).variables();
  variables[0].set_step(0.2);
  variables[0].shared = 1;
  Campaign campaign = campaign_with(Space(variables), Aims(kWellAims));
  std::set<double> tried;
  for (int plate = 0; plate < 7; ++plate) {
    const Matrix points = campaign.ask(10).points;
    CHECK(points.row(0).minCoeff() == points.row(0).maxCoeff());
    tried.insert(points(0, 0));
    campaign.tell_outputs(points, outputs_at(points, two_wells));
  }
  for (const double value : {0.2, 0.4, 0.6, 0.8}) CHECK_MESSAGE(tried.contains(value), value);
}

TEST_CASE("under noise the judged front is nearer the truth than the measured one") {
  Campaign campaign = campaign_with(test::unit_cube(2), Aims(kWellAims), "random");
  Rng rng(3);
  play_rounds(
      campaign,
      [&](const VectorView& x) {
        return Vector(two_wells(x) + from_list({0.08 * rng.normal(), 80 * rng.normal()}));
      },
      200, 0);
  const auto error = [](const std::vector<FrontPoint>& front) {
    double sum = 0;
    for (const FrontPoint& member : front) sum += std::abs(member.outputs[0] - two_wells(member.point)[0]);
    return sum / static_cast<double>(front.size());
  };
  CHECK(error(campaign.recommend_front()) < 0.5 * error(campaign.front().members()));

  Campaign exact = campaign_with(test::unit_cube(2), Aims(kWellAims), "random");
  play_rounds(
      exact,
      [](const VectorView& x) {
        return from_list({x.squaredNorm(), x[0]});
      },
      60, 0);
  CHECK(exact.recommend_front().empty());
}

TEST_CASE("a rugged front is found though the model of the whole space takes it for noise") {
  // A bowl under fine ripples. At its bottom the front is the line a + b = 1, with a hypervolume of 3.5.
  const auto measure = [](const VectorView& x) {
    const Eigen::ArrayXd offsets = x.tail(2).array() - 0.37;
    const double excess = (4 * offsets.square() + 0.3 * (1 - (150 * offsets).cos())).sum();
    return from_list({x[0] + excess, 1 - x[0] + excess});
  };
  const auto mean_gap = [&](const std::string& method) {
    double sum = 0;
    for (std::uint64_t seed = 0; seed < 6; ++seed) {
      Campaign campaign = campaign_with(
          test::unit_cube(3), Aims({{.name = "a", .worst = 2}, {.name = "b", .worst = 2}}), method, seed);
      play_rounds(campaign, measure, 60, 8);
      sum += 3.5 - campaign.front().hypervolume();
    }
    return sum / 6;
  };
  CHECK(mean_gap("sober") < 0.8 * mean_gap("{name: sober, local_region: none}"));
}

TEST_CASE("further outputs alone change nothing, and a method for one objective refuses more") {
  const Space space = test::unit_cube(2);
  Campaign plain(space, Goal::maximize, make_algorithm("ts", space, Goal::maximize));
  Campaign noted = campaign_with(space, Aims({Aim::maximize("near")}, {"far"}), "ts");
  const Matrix points = plain.ask_initial(20).points;
  const Matrix outputs = outputs_at(points, two_wells);
  plain.tell(points, outputs.row(0).transpose());
  noted.tell_outputs(points, outputs);
  CHECK(noted.suggest(5).points == plain.suggest(5).points);
  test::check_mentions(test::refusal_of([&] { campaign_with(space, Aims(kWellAims), "ts"); }), {"nsga2"});
  test::check_mentions(
      test::refusal_of([&] { campaign_with(space, Aims(kWellAims), "{name: sober, target: ucb}"); }),
      {"`target`"});
  test::check_mentions(test::refusal_of([&] { noted.tell(points, outputs.row(0).transpose()); }), {"2 × 20"});
}

TEST_CASE("a batch that is chosen in parts is full, and spreads over six objectives") {
  const Problem problem = dtlz2_problem(7, 6);
  Campaign campaign = campaign_with(problem.space, *problem.aims);
  play_rounds(campaign, problem.measurement, 210, 1);
  CHECK(campaign.front().hypervolume() >
        share_of_best(problem, "random", 210, 1) * problem.best_hypervolume.value() * 1.1);
}

}  // namespace
}  // namespace sober
