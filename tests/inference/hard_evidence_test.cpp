#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>

#include "inference/evidence_case.hpp"
#include "sober/core/special.hpp"
#include "sober/inference/posterior_model.hpp"
#include "sober/problems/evidence_targets.hpp"

namespace sober::test {
namespace {

// The last estimate is close, and no settled one on the way is far off.
Estimate check_target(std::string_view name, Index rounds, double tolerance) {
  const auto targets = evidence_targets();
  const Problem problem = std::ranges::find(targets, name, &EvidenceTarget::name)->problem();
  const double truth = problem.facts.true_log_evidence.value();
  Campaign campaign(problem.space, Goal::evidence, make_algorithm("sober", problem.space, Goal::evidence),
                    {0});
  Estimate estimate;
  for (Index round = 0; round <= rounds; ++round) {
    const Matrix points = (round == 0 ? campaign.ask_initial(100) : campaign.ask(100)).points;
    Vector values(points.cols());
    for (Index j = 0; j < values.size(); ++j) values[j] = problem.objective(points.col(j));
    campaign.tell(points, values);
    if (round % 2 != rounds % 2) continue;
    estimate = campaign.infer().value().estimate;
    CAPTURE(round);
    if (estimate.doubt.empty())
      CHECK(std::abs(estimate.log_evidence - truth) <= 4 * estimate.log_evidence_sd);
  }
  CHECK(std::abs(estimate.log_evidence - truth) < tolerance);
  return estimate;
}

TEST_CASE("a funnel's mass is found in its neck and its mouth") {
  const Estimate estimate = check_target("funnel", 11, 0.2);
  CHECK(std::abs(estimate.posterior.mean[0]) < 0.2);
  CHECK(std::abs(estimate.posterior.sd[0] - 1) < 0.2);
}

TEST_CASE("a curved ridge is followed to its ends") {
  check_target("rosenbrock_4", 14, 0.05);
}

TEST_CASE("a noisy log-likelihood settles at the evidence without the noise") {
  CHECK(check_target("noisy_gaussian", 10, 0.25).doubt == "");
}

TEST_CASE("a peak's image is found where no climb leads to it") {
  // The image lies in a needle of its own, on a slope that leads to the first peak.
  const auto twins = [](const VectorView& x) {
    const Vector centre = (Vector(4) << 0.2, 0.3, 0.8, 0.6).finished();
    const Vector image = (Vector(4) << 0.8, 0.6, 0.2, 0.3).finished();
    return log_gaussian(x - ((x - image).norm() < 0.08 ? image : centre), 0.01);
  };
  const Estimate estimate = infer_by_running(Space(box_variables(4, 0, 1)), twins, {.rounds = 8}).estimate;
  CHECK(std::abs(estimate.log_evidence - std::log(2)) < 0.05);
}

TEST_CASE("more peaks than can be followed raise a doubt") {
  const Space space(box_variables(1, 0, 120));
  const Matrix points = Vector::LinSpaced(2400, 0.02, 119.98).transpose();
  const Vector values = points.row(0).transpose().unaryExpr(
      [](double x) { return -0.5 * squared((x - std::floor(x) - 0.5) / 0.07) - 1e-3 * x; });
  Rng rng(0);
  const std::string doubt = PosteriorModel(space, points, values, {}, rng).infer(2000, rng).estimate.doubt;
  CHECK(doubt == "the posterior has more peaks than can be followed");
}

}  // namespace
}  // namespace sober::test
