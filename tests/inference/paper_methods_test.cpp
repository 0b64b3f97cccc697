// The paper's methods and `random`, on likelihoods that are narrow beside the prior.

#include <doctest/doctest.h>

#include <cmath>
#include <string>

#include "inference/evidence_case.hpp"
#include "sober/core/hash.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/gp/warp.hpp"
#include "sober/inference/importance.hpp"
#include "sober/inference/warped_likelihood.hpp"
#include "support/program.hpp"
#include "support/traces.hpp"

namespace sober::test {
namespace {

TEST_CASE("the discrepancy's model is constant in just the variable that the discrepancy ignores") {
  const Space space(box_variables(4, 0, 1));
  Rng rng(1);
  const Matrix points = space.sample_prior(150, rng);
  Vector closeness(points.cols());
  for (Index j = 0; j < closeness.size(); ++j) {
    const Vector offset = points.col(j).array() - 0.4;
    closeness[j] = -std::log(0.05 + squared(offset[0]) + squared(offset[2]) + 0.2 * squared(offset[3]));
  }
  const DiscrepancyModel fitted = discrepancy_model(space, points, standardise(closeness), 400, {}, rng);
  CHECK(fitted.idle_variables == 1);
  // The centre, with each variable moved in turn, and then unmoved.
  const Matrix probes = Matrix::Constant(4, 5, 0.4) + 0.5 * Matrix::Identity(4, 5);
  const Prediction prediction = fitted.model.posterior.predict(probes);
  CHECK(std::abs(prediction.mean[1] - prediction.mean[4]) < 1e-9);
  for (const Index moved : {0, 2, 3}) CHECK(prediction.mean[moved] < prediction.mean[4] - 0.5);
}

TEST_CASE("a warped GP integrates a peak that is a thousandth as wide as the prior") {
  constexpr double kWidth = 1e-3;
  const Space space(box_variables(4, 0, 1));
  Rng rng(2);
  const Matrix near = (1.5 * kWidth * rng.normal(4, 150)).array() + 0.3;
  const Matrix points = side_by_side(space.sample_prior(200, rng), near);
  Vector values(points.cols());
  for (Index j = 0; j < values.size(); ++j) values[j] = log_gaussian(points.col(j).array() - 0.3, kWidth);
  for (const LikelihoodWarp warp : {LikelihoodWarp::square_root, LikelihoodWarp::log}) {
    const WarpedLikelihood model = fit_warped_likelihood(space, points, values, warp, 400, rng);
    const BatchFunction log_model = [&](const Matrix& some) {
      return Vector(model.unwarped_mean(some).cwiseMax(1e-300).array().log());
    };
    CHECK(std::abs(integrate(space, log_model, near, {.prior_share = 0.3}, rng).log_value() +
                   values.maxCoeff()) < 0.3);
  }
}

TEST_CASE("the variance term completes the mean of each warp") {
  const Space space(box_variables(1, 0, 1));
  Rng rng(3);
  const Posterior h = whole_space_model(space, from_list({0, 0.1, 0.2, 0.3}).transpose(),
                                        from_list({0.2, 1.5, 0.1, 0.8}), 400, {}, rng)
                          .posterior;
  const Matrix site = Matrix::Constant(1, 1, 0.9);
  const Prediction belief = h.predict(site);
  const Vector draws = (std::sqrt(belief.variance[0]) * rng.normal(200'000, 1)).array() + belief.mean[0];
  for (const LikelihoodWarp warp : {LikelihoodWarp::square_root, LikelihoodWarp::log}) {
    const WarpedLikelihood g(h, warp);
    const double mean =
        warp == LikelihoodWarp::log ? draws.array().exp().mean() - 1 : draws.array().square().mean() / 2;
    CHECK(g.variance_term(site)[0] == doctest::Approx(mean - g.unwarped_mean(site)[0]).scale(0).epsilon(0.1));
  }
}

TEST_CASE("sober-lfi finds the evidence of a battery with 2 RC pairs") {
  const ScratchFolder folder;
  REQUIRE(run_program(folder, {checkout_file("configs/ecm_2rc.yaml"), "--out", "out", "--threads", "1",
                               "--set", "algorithms=[sober-lfi]"})
              .status == 0);
  const auto result = trace_in(folder, "out/sober-lfi/seed-0.json").at("result");
  CHECK(std::abs(result.at("log_evidence").get<double>() + 49.511) < 1);
  // Its true deviation is 0.04.
  CHECK(std::abs(result.at("posterior_mean").at("noise").get<double>() - 0.9307) < 0.04);
}

TEST_CASE("a method that has seen only the foot of a peak does not settle") {
  // Cauchy densities, of which the first draws see only the smooth tails.
  const Problem cauchy = load_config({checkout_file("configs/evidence/cauchy.yaml")}).problem;
  for (const std::string name : {"basq", "batch-wsabi"}) {
    CAPTURE(name);
    const EvidenceRun run{.algorithm = name, .rounds = 1};
    CHECK(infer_by_running(cauchy.space, cauchy.objective, run).estimate.doubt != "");
  }
}

TEST_CASE("a narrow peak that is known well does not settle while the prior could hide its twin") {
  constexpr double kWidth = 1e-3;
  const Space space(box_variables(2, 0, 1));
  Rng rng(4);
  const Matrix near = (2 * kWidth * rng.normal(2, 200)).array() + 0.3;
  const Matrix points = side_by_side(space.sample_prior(100, rng), near);
  Vector values(points.cols());
  for (Index j = 0; j < values.size(); ++j) {
    values[j] = log_add_exp(log_gaussian(points.col(j).array() - 0.3, kWidth),
                            log_gaussian(points.col(j).array() - 0.8, kWidth));
  }
  for (const std::string name : {"basq", "sober-lfi"}) {
    CAPTURE(name);
    Campaign campaign(space, Goal::evidence, make_algorithm(name, space, Goal::evidence), {});
    campaign.tell(points, values);
    const Estimate estimate = campaign.infer().value().estimate;
    // The results show one of the two, whose evidence is 1.
    CHECK(std::abs(estimate.log_evidence) < 0.1);
    CHECK(estimate.doubt != "");
    CHECK(3 * estimate.log_evidence_sd > std::log(2));
  }
}

TEST_CASE("a noisy log-likelihood does not let a warped GP settle") {
  // The mean of exp(noise) is exp ½, and the GP would put that into the evidence.
  const auto noisy = [](const VectorView& x) { return Rng(hash_of_numbers(x)).normal(); };
  const EvidenceRun run{.algorithm = "{name: basq, candidates: 2000}", .rounds = 3};
  CHECK(infer_by_running(Space(box_variables(1, 0, 1)), noisy, run).estimate.doubt != "");
}

TEST_CASE("random does not settle on a few draws that agree") {
  // A twentieth of the evidence lies in the plateau, which about 45 draws hit, and the rest in a spike on it.
  const auto spiked = [](const VectorView& x) {
    return x[0] < 1e-6 ? std::log(2.85e6) : x[0] < 0.15 ? 0 : -50;
  };
  const Estimate estimate =
      infer_by_running(Space(box_variables(1, 0, 1)), spiked, {.algorithm = "random", .rounds = 2}).estimate;
  REQUIRE(estimate.log_evidence_sd < 0.2);
  CHECK(estimate.doubt != "");
}

}  // namespace
}  // namespace sober::test
