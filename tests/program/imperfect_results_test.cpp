#include <algorithm>
#include <cmath>

#include "sober/core/selection.hpp"
#include "sober/problems/synthetic.hpp"
#include "support/lab.hpp"
#include "support/mentions.hpp"

namespace sober::test {
namespace {

double broad_yield(const VectorView& p) {
  return 85 * std::exp(-3 * (p.array() - 0.65).square().sum());
}

struct NoisyLab : Lab {
  explicit NoisyLab(int seed, double noise = 1, const std::string& keys = "")
      : Lab(range("a", 0, 1) + range("b", 0, 1) + range("c", 0, 1), 24, keys), rng(seed) {
    results = measured(uniform_points(3, 50, rng), broad_yield);
    results.row(3) += noise * rng.normal(1, 50);
  }

  ProgramResult suggest() const {
    record(results.rows() == 4 ? "a,b,c,yield" : "a,b,c,yield,sem", results);
    return run();
  }

  /// The recommendation's error, in the deviations that it claims.
  [[nodiscard]] double recommended_misfit(const std::string& errors) const {
    const std::size_t line = errors.find("Recommended");
    REQUIRE(line != std::string::npos);
    const auto after = [&](const std::string& text) {
      return std::stod(errors.substr(errors.find(text, line) + text.size()));
    };
    const auto row = static_cast<Index>(after("in row ")) - 2;
    return (after("yield = ") - broad_yield(results.col(row).head(3))) / after("± ");
  }

  Rng rng;
  Matrix results;
};

double mean_true_yield(const ProgramResult& result) {
  return measured(suggested_points(result), broad_yield).row(3).mean();
}

TEST_CASE("outlier: a slip is named, is not recommended, and costs the batch under a tenth") {
  for (int seed = 0; seed < 10; ++seed) {
    NoisyLab lab(seed);
    const ProgramResult clean = lab.suggest();
    CHECK(count_of(clean.errors, "far from") == 0);
    const Index row = largest(lab.results.row(3).transpose(), 30)[3 * seed];
    lab.results(3, row) *= seed == 0 ? 0.1 : 10;
    const ProgramResult slipped = lab.suggest();
    CHECK(count_of(slipped.errors, "far from") == 1);
    check_mentions(slipped.errors, {"results.csv, row " + std::to_string(row + 2) + ": yield"});
    CHECK(mean_true_yield(slipped) > 0.9 * mean_true_yield(clean));
    CHECK(std::abs(lab.recommended_misfit(slipped.errors)) < 4);
  }
}

TEST_CASE("outlier: two slips do not hide each other") {
  NoisyLab lab(20);
  lab.results.row(3).head(2) *= 10;
  CHECK(count_of(lab.suggest().errors, "far from") == 2);
}

TEST_CASE("outlier: the batch checks a suspect, and follows it if it is a real narrow peak") {
  for (const bool real : {false, true}) {
    NoisyLab lab(21);
    const Vector spot = lab.results.col(smallest(lab.results.row(3).transpose(), 15).back()).head(3);
    const Truth with_peak = [&](const VectorView& p) {
      return broad_yield(p) + 200 * std::exp(-300 * (p - spot).squaredNorm());
    };
    const auto near_spot = [&](const Matrix& points) {
      return ((points.colwise() - spot).colwise().norm().array() < 0.08).count();
    };
    lab.results = measured(lab.results.topRows(3), with_peak);
    const Matrix first = suggested_points(lab.suggest());
    CHECK(near_spot(first) == 1);
    Matrix batch = first;
    for (int round = 0; round < 3; ++round) {
      lab.results = side_by_side(lab.results, measured(batch, real ? with_peak : broad_yield));
      batch = suggested_points(lab.suggest());
    }
    CAPTURE(near_spot(batch));
    CHECK((real ? near_spot(batch) >= 6 : near_spot(batch) == 0));
  }
}

TEST_CASE("outlier: a lone hit among blanks is a find") {
  NoisyLab lab(22);
  lab.results.row(3) = 1 + 0.2 * lab.rng.normal(1, 50).array();
  lab.results(3, 7) = 60;
  CHECK(count_of(lab.suggest().errors, "far from") == 0);
}

TEST_CASE("outlier: Shekel's narrow peak is still found") {
  const Problem shekel = shekel_problem();
  for (int seed = 0; seed < 4; ++seed) {
    const Lab lab(
        Lab::range("a", 0, 10) + Lab::range("b", 0, 10) + Lab::range("c", 0, 10) + Lab::range("d", 0, 10),
        100);
    Matrix results(5, 0);
    for (int round = 0; round <= 15 && !(results.row(4).array() > 10).any(); ++round) {
      lab.record("a,b,c,d,yield", results);
      results = side_by_side(
          results, measured(suggested_points(lab.run({"--set", "seeds=[" + std::to_string(seed) + "]"})),
                            shekel.objective));
    }
    CHECK(results.row(4).maxCoeff() > 10);
  }
}

TEST_CASE("known_error: a result with a large error counts for little, and is no slip") {
  NoisyLab lab(23, 1, "errors: {yield: sem},");
  lab.results.conservativeResize(5, 50);
  lab.results.row(4).setOnes();
  lab.results(4, 0) = std::nan("");
  const double clean = mean_true_yield(lab.suggest());
  // Too many to pass for slips.
  for (const Index row : smallest(lab.results.row(3).transpose(), 8)) lab.results.col(row).tail(2) << 99, 60;
  const ProgramResult result = lab.suggest();
  CHECK(count_of(result.errors, "far from") == 0);
  CHECK(mean_true_yield(result) > 0.9 * clean);
  CHECK(std::abs(lab.recommended_misfit(result.errors)) < 4);

  lab.results(4, 5) = -1;
  check_mentions(lab.suggest().errors, {"row 7, column 'sem'", "negative"});
  check_mentions(lab.run({"--set", "problem.errors={yield: sd}"}).errors, {"no column 'sd'"});
  check_mentions(lab.run({"--set", "problem.errors={cost: sem}"}).errors, {"{yield: yield_sem}"});
}

TEST_CASE("a recommendation's deviation is believable") {
  double squares = 0;
  for (int seed = 30; seed < 50; ++seed) {
    const NoisyLab lab(seed, 4);
    squares += std::pow(lab.recommended_misfit(lab.suggest().errors), 2);
  }
  CHECK(std::sqrt(squares / 20) == doctest::Approx(1).scale(0).epsilon(0.4));
}

}  // namespace
}  // namespace sober::test
