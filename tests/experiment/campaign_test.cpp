#include "sober/experiment/campaign.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <memory>

#include "sober/config/experiment_config.hpp"
#include "support/mentions.hpp"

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
