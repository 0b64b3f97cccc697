#include <doctest/doctest.h>

#include <cmath>

#include "sober/algorithms/baselines/dpp.hpp"
#include "sober/algorithms/baselines/thompson.hpp"
#include "sober/algorithms/baselines/turbo.hpp"
#include "sober/algorithms/evidence/sober_evidence.hpp"
#include "sober/algorithms/evidence/warped_quadrature.hpp"
#include "sober/sober.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

template <class Method, class Options, class Change>
std::string refusal_with(Options options, const Change& change) {
  change(options);
  return refusal_of([&] { return Method(options); });
}

TEST_CASE("options from C++ are held to a config's rules, with the key, the value and the rule") {
  const auto refusal = [](const auto& change) { return refusal_with<Sober>(SoberOptions(), change); };
  CHECK(refusal([](auto& o) { o.candidates = 5; }) ==
        "the option candidates is 5, but it must be a whole number from 10 to 2000000");
  check_mentions(refusal([](auto& o) { o.local_share = std::nan(""); }),
                 {"local_share is nan", "from 0 to 1"});
  check_mentions(refusal([](auto& o) { o.local_share = 0.9; }), {"basin_share is 0.3", "more than 1"});
  check_mentions(refusal([](auto& o) { o.acquisition = AcquisitionKind::bqbc; }), {"acquisition is bqbc"});
  check_mentions(refusal([](auto& o) { o.warp = static_cast<Warp>(9); }), {"warp is 9", "ranks"});
  check_mentions(refusal([](auto& o) { o.hyperparameters.draws = 3; }), {"ensemble_draws is 3"});
  CHECK(refusal([](auto& o) { o.hyperparameters.size = 300; }) == "accepted");
  CHECK(refusal([](auto& o) { o = SoberOptions::paper(); }) == "accepted");
}

TEST_CASE("every method checks its options, and those that it shares") {
  using namespace baselines;
  check_mentions(refusal_with<PoolSober>(PoolSoberOptions(), [](auto& o) { o.cut = 0.5; }), {"cut is 0.5"});
  check_mentions(refusal_with<PoolSober>(PoolSoberOptions(), [](auto& o) { o.model.common_bit_weight = 0; }),
                 {"common_bit_weight"});
  check_mentions(refusal_with<Thompson>(BaselineOptions(), [](auto& o) { o.searches = 0; }), {"searches"});
  check_mentions(refusal_with<Thompson>(BaselineOptions(), [](auto& o) { o.pool_model.fit_points = 0; }),
                 {"fit_points"});
  check_mentions(refusal_with<Dpp>(DppOptions(), [](auto& o) { o.beta = -1; }), {"beta"});
  check_mentions(refusal_with<Turbo>(TurboOptions(), [](auto& o) { o.model.model_points = 3; }),
                 {"model_points"});
  check_mentions(refusal_with<SoberEvidence>(SoberEvidenceOptions(), [](auto& o) { o.power = 0; }),
                 {"power"});
  check_mentions(refusal_of([] { return WarpedQuadrature(QuadratureMethod::basq, {.landmarks = 0}); }),
                 {"landmarks"});
  check_mentions(refusal_of([] { EvaluatorSettings{.workers = 0}.validate(); }), {"workers"});
}

}  // namespace
}  // namespace sober::test
