#include "sober/experiment/campaign.hpp"

#include <doctest/doctest.h>

#include <atomic>
#include <cmath>
#include <memory>

#include "sober/sober.hpp"
#include "support/mentions.hpp"
#include "support/spaces.hpp"

namespace sober::test {
namespace {

Campaign campaign_over_ten_levels(CampaignOptions options = {}) {
  const Space space({Variable::integer("n", 1, 10)});
  return {space, Goal::minimize, make_algorithm("random", space, Goal::minimize), options};
}

TEST_CASE("campaign: points are pending until told, in any order, and are never offered twice") {
  Campaign campaign = campaign_over_ten_levels();
  const Matrix first = campaign.ask(4).points;
  const Matrix second = campaign.ask(20).points;
  CHECK(second.cols() == 6);
  CHECK(first.sum() + second.sum() == 55);
  CHECK(campaign.ask(1).points.cols() == 0);

  Vector values(3);
  values << 2, std::nan(""), -kInfinity;
  campaign.tell(second.rightCols(3), values);
  const History& history = campaign.history();
  CHECK(history.pending.cols() == 7);
  CHECK(history.pending.sum() == 55 - second.rightCols(3).sum());
  CHECK(history.failed.cols() == 2);
  REQUIRE(history.scores.size() == 1);
  CHECK(history.scores[0] == -2);
  CHECK(history.points(0, 0) == second(0, 3));
}

TEST_CASE("campaign: with replicates, one result settles one pending copy") {
  Campaign campaign = campaign_over_ten_levels({.seed = 0, .allow_replicates = true});
  const Matrix all = campaign.ask(10).points;
  CHECK(campaign.ask(10).points.cols() == 10);
  campaign.tell(all, Vector::Zero(10));
  CHECK(campaign.history().pending.sum() == 55);
}

TEST_CASE("campaign: misuse is refused and changes nothing") {
  Campaign campaign = campaign_over_ten_levels();
  const Matrix points = campaign.ask_initial(3).points;
  check_mentions(refusal_of([&] { campaign.tell(points, Vector::Zero(2)); }), {"2 values", "3 points"});
  check_mentions(refusal_of([&] { campaign.tell(points.transpose(), Vector::Zero(1)); }), {"columns of 1"});
  check_mentions(refusal_of([&] { campaign.tell(points * kInfinity, Vector::Zero(3)); }),
                 {"impossible value of n"});
  check_mentions(refusal_of([&] { campaign.ask(0); }), {"at least 1"});
  check_mentions(refusal_of([&] { campaign.ask_initial(3); }), {"before any others"});
  CHECK(campaign.history().pending.cols() == 3);
  CHECK(campaign.round() == 0);
}

TEST_CASE("campaign: an abandoned point is offered again, and is no failure") {
  Campaign campaign = campaign_over_ten_levels();
  const Matrix all = campaign.ask(10).points;
  campaign.abandon(all.leftCols(2));
  CHECK(campaign.history().failed.cols() == 0);
  check_mentions(refusal_of([&] { campaign.abandon(all.leftCols(3)); }), {"2 are not pending"});
  CHECK(campaign.history().pending.cols() == 8);
  const Matrix again = campaign.ask(10).points;
  CHECK(again.cols() == 2);
  CHECK(again.sum() == all.leftCols(2).sum());
}

Campaign campaign_on_bowl(Goal goal, std::shared_ptr<const Algorithm> algorithm) {
  Campaign campaign(unit_cube(2), goal, std::move(algorithm));
  const Matrix points = campaign.ask_initial(60).points;
  campaign.tell(points, -8 * (points.array() - 0.4).square().colwise().sum().transpose().matrix());
  return campaign;
}

TEST_CASE("campaign: a stop in the middle of choosing ends it, and leaves the campaign as it was") {
  std::stop_source source;
  std::atomic<int> acquisitions = 0;
  SoberOptions options;
  options.custom_kernel = [&](const Encoding& encoding) {
    source.request_stop();
    return stationary_family(KernelKind::matern52, encoding);
  };
  options.custom_acquisition = [&](const Surrogate&, double) {
    ++acquisitions;
    return Acquisition();
  };
  Campaign campaign = campaign_on_bowl(Goal::maximize, std::make_shared<Sober>(options));
  Campaign unbroken = campaign;
  CHECK_THROWS_AS(campaign.ask(20, source.get_token()), Stopped);
  CHECK(acquisitions == 0);
  CHECK(campaign.round() == 0);
  CHECK(campaign.history().pending.cols() == 0);
  CHECK(campaign.ask(20).points == unbroken.ask(20).points);
  CHECK(acquisitions > 0);
}

TEST_CASE("campaign: the model that it infers outlives it") {
  const Matrix probe = Matrix::Constant(2, 1, 0.6);
  auto campaign = std::make_unique<Campaign>(
      campaign_on_bowl(Goal::evidence, make_algorithm("sober", unit_cube(2), Goal::evidence)));
  const Inference inference = campaign->infer().value();
  // Another space now lies where that one did.
  *campaign = campaign_over_ten_levels();
  campaign.reset();
  CHECK(inference.log_likelihood(probe)[0] == doctest::Approx(-0.64).epsilon(0.01));
}

TEST_CASE("campaign: a suggestion depends on the results alone, and marks nothing as pending") {
  Campaign campaign = campaign_on_bowl(Goal::maximize, std::make_shared<Sober>());
  const Matrix first = campaign.suggest(10).points;
  CHECK(campaign.history().pending.cols() == 0);
  campaign.abandon(campaign.ask(10).points);
  CHECK(campaign.suggest(10).points == first);
}

TEST_CASE("campaign: a row that a pool does not have is refused") {
  const Space pool =
      Space::of_pool(std::make_shared<Pool>(FeatureTable{unit_cube(1), from_list({0, 0.5, 1}).transpose()}));
  Campaign campaign(pool, Goal::minimize, std::make_shared<PoolSober>());
  for (const double position : {-1.0, 0.5, 3.0})
    check_mentions(refusal_of([&] { campaign.add_pending(Matrix::Constant(1, 1, position)); }),
                   {"impossible"});
  check_mentions(refusal_of([&] { return Campaign(pool, Goal::minimize, nullptr); }), {"needs an algorithm"});
}

TEST_CASE("campaign: an algorithm's obstacle is refused with its reason") {
  struct Fussy final : Algorithm {
    std::optional<std::string> obstacle(const Space& /*space*/, Goal /*goal*/) const override {
      return "it needs a continuous variable";
    }
    Batch propose(const Request& /*request*/, Rng& /*rng*/) const override { return {}; }
  };
  const auto start = [] {
    return Campaign(Space({Variable::binary("b")}), Goal::minimize, std::make_shared<Fussy>());
  };
  check_mentions(refusal_of(start), {"it needs a continuous variable"});
}

}  // namespace
}  // namespace sober::test
