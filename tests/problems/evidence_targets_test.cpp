#include "sober/problems/evidence_targets.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <string>
#include <vector>

#include "sober/config/experiment_config.hpp"
#include "sober/core/selection.hpp"
#include "support/program.hpp"

namespace sober::test {
namespace {

/// From SciPy's densities, distribution functions and quadrature. The evidences that are left out are checked
/// by scripts/check_target_evidence.py.
struct TargetReference {
  std::string name;
  /// At 0.2, 0.35, 0.5, …, without any noise.
  double value;
  std::optional<double> log_evidence = {};
};

const std::vector<TargetReference> kTargetReferences = {
    {"funnel", -13.9870988613},
    {"rosenbrock_4", -41.173125},
    {"rosenbrock_8", -69.269375},
    {"egg_box", 234.931194005},
    {"shells", -112.726766179, -5.6736012},
    {"sinusoids", -223.501866408},
    {"noisy_gaussian", -0.417876490382, -11.5129255},
    {"student_t", -0.408239691315},
    {"cauchy", -11.6559275879, -11.1140220},
    {"four_modes", -49.6394964819, -11.9829291},
    {"banana", -55.4465742922, -21.5579759},
    {"ill_conditioned", 22.9312010174, -13.4001553},
    {"skewed", -19.9354895574, -11.5129255},
    {"mixture_means", -245.406707043},
};

Problem shipped_target(const std::string& name) {
  return load_config({checkout_file("configs/evidence/" + name + ".yaml")}).problem;
}

Vector reference_point(const Problem& problem) {
  const Index dimension = problem.space.dimension();
  return Vector::LinSpaced(dimension, 0.2, 0.05 + 0.15 * static_cast<double>(dimension));
}

TEST_CASE("the evidence targets have the values and evidences that SciPy gives") {
  REQUIRE(kTargetReferences.size() == evidence_targets().size());
  for (const TargetReference& reference : kTargetReferences) {
    CAPTURE(reference.name);
    const Problem problem = shipped_target(reference.name);
    CHECK(problem.name == reference.name);
    CHECK(problem.goal == Goal::evidence);
    if (reference.name != "noisy_gaussian")
      CHECK(std::abs(problem.objective(reference_point(problem)) - reference.value) < 1e-8);
    if (reference.log_evidence)
      CHECK(std::abs(problem.facts.true_log_evidence.value_or(0) - *reference.log_evidence) < 1e-6);
  }
}

TEST_CASE("each of the four modes has its weight, place and width") {
  const Problem problem = shipped_target("four_modes");
  // Weight, deviation and centre. A normal density in 4 dimensions peaks at 1 / (2π σ²)².
  const std::vector<std::vector<double>> modes = {
      {0.4, 0.5, -5, -5, 3, 0}, {0.3, 0.8, 5, 4, -4, 2}, {0.2, 0.3, -4, 6, -2, -6}, {0.1, 0.6, 3, -6, 6, 5}};
  for (const std::vector<double>& mode : modes) {
    CHECK(std::exp(problem.objective(from_list(mode).tail(4))) ==
          doctest::Approx(mode[0] / std::pow(2 * std::numbers::pi * mode[1] * mode[1], 2)));
  }
}

TEST_CASE("the noisy Gaussian's noise is standard normal, and the same whenever a point is repeated") {
  const Problem problem = shipped_target("noisy_gaussian");
  Vector point = reference_point(problem);
  CHECK(problem.objective(point) == shipped_target("noisy_gaussian").objective(point));
  Vector noise(10'000);
  for (double& entry : noise) {
    point[2] += 1e-12;
    entry = problem.objective(point);
  }
  noise.array() -= std::ranges::find(kTargetReferences, problem.name, &TargetReference::name)->value;
  CHECK(std::abs(noise.mean()) < 0.04);
  CHECK(std::abs(noise.array().square().mean() - 1) < 0.06);
  CHECK(std::abs(noise.head(9'999).dot(noise.tail(9'999))) < 400);
}

}  // namespace
}  // namespace sober::test
