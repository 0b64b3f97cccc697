#include <doctest/doctest.h>

#include <utility>

#include "sober/algorithms/next_batch.hpp"
#include "sober/algorithms/sober/sober.hpp"
#include "sober/core/error.hpp"
#include "support/mentions.hpp"
#include "support/spaces.hpp"

namespace sober::test {
namespace {

struct BowlResults {
  BowlResults() {
    history.points = space.sample_prior(80, rng);
    history.scores = -(history.points.array() - 0.3).square().colwise().sum().transpose();
  }
  Batch ask(const Algorithm& algorithm) {
    return next_batch(algorithm, {space, history, Goal::maximize, 20}, rng);
  }

  Space space = unit_cube(2);
  History history{2};
  Rng rng{3};
};

struct Scripted final : Algorithm {
  explicit Scripted(std::function<Batch(const Request&)> steps) : script(std::move(steps)) {}
  Batch propose(const Request& request, Rng& /*rng*/) const override { return script(request); }
  std::function<Batch(const Request&)> script;
};

TEST_CASE_FIXTURE(BowlResults,
                  "diagnostics: a point that is illegal, repeated, tried or missing is padding") {
  Batch sloppy;
  sloppy.points.resize(2, 5);
  sloppy.points << 0.1, 0.1, 7, history.points(0, 0), 0.2, 0.1, 0.1, 0, history.points(1, 0), 0.2;
  const Scripted method([&](const Request&) { return sloppy; });
  Batch batch = ask(method);
  CHECK(batch.points.cols() == 20);
  CHECK(batch.diagnostics.at("padded_points") == 18);
  CHECK(batch.diagnostics.at("fallback_points") == 0);

  sloppy.left_to_prior = 15;
  CHECK(ask(method).diagnostics.at("padded_points") == 3);
}

TEST_CASE_FIXTURE(BowlResults, "diagnostics: without a model, the whole batch is a fallback") {
  const Batch failed = ask(Scripted([](const Request&) -> Batch { throw NumericalError("no factor"); }));
  history.scores.setZero();
  for (const Batch& batch : {failed, ask(Sober())}) {
    CHECK(batch.diagnostics.at("fallback_points") == 20);
    CHECK(batch.diagnostics.at("padded_points") == 0);
    CHECK(batch.notices.size() == 1);
  }
}

TEST_CASE_FIXTURE(BowlResults, "diagnostics: no other region's figures pass for the global one's") {
  SoberOptions options;
  options.record_error = true;
  CHECK(ask(Sober(options)).diagnostics.contains("worst_case_error"));
  options.local_share = 1;
  options.basins = 0;
  const auto figures = ask(Sober(options)).diagnostics;
  for (const std::string name : {"effective_size", "worst_case_error"}) {
    CHECK_FALSE(figures.contains(name));
    CHECK(figures.contains("local_" + name));
  }
}

TEST_CASE_FIXTURE(BowlResults, "diagnostics: a region that fails is counted, and the others carry on") {
  SoberOptions options;
  options.basins = 0;
  // Only the global region measures in unit coordinates.
  const Matrix probe = history.points.leftCols(1);
  options.custom_kernel = [&](const Encoding& encoding) {
    if (encoding.features(probe) == encode(space).features(probe)) throw NumericalError("no factor");
    return stationary_family(KernelKind::rbf, encoding);
  };
  const Batch batch = ask(Sober(options));
  CHECK(batch.points.cols() == 20);
  CHECK(batch.diagnostics.at("failed_regions") == 1);
  CHECK(batch.diagnostics.at("fallback_points") == 0);
  CHECK_FALSE(batch.diagnostics.contains("effective_size"));
  REQUIRE(batch.notices.size() == 1);
  check_mentions(batch.notices[0], {"region failed", "no factor"});
}

}  // namespace
}  // namespace sober::test
