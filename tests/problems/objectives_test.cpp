#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <vector>

#include "sober/problems/ising.hpp"
#include "sober/problems/maxsat.hpp"
#include "sober/problems/synthetic.hpp"

namespace sober {
namespace {

std::vector<double> enumerated_spin_law(const std::vector<Coupling>& couplings, const Vector& keep,
                                        int spins) {
  std::vector<double> law;
  double total = 0;
  for (int state = 0; state < 1 << spins; ++state) {
    double exponent = 0;
    for (Index i = 0; i < keep.size(); ++i) {
      const bool agree = ((state >> couplings[i].first) & 1) == ((state >> couplings[i].second) & 1);
      exponent += (agree ? 2 : -2) * couplings[i].strength * keep[i];
    }
    total += law.emplace_back(std::exp(exponent));
  }
  for (double& probability : law) probability /= total;
  return law;
}

TEST_CASE("Ising's transfer matrix equals the sum over all states, on any graph") {
  Rng rng(6);
  for (int trial = 0; trial < 20; ++trial) {
    std::vector<Coupling> couplings;
    for (int i = 0; i < 10; ++i) {
      const Indices pair = rng.subset(7, 2);
      couplings.push_back({pair[0], pair[1], rng.uniform(-3, 3)});
    }
    const Problem problem = ising_problem(couplings);
    const Vector keep = problem.space.sample_prior(1, rng).col(0);
    const std::vector<double> p = enumerated_spin_law(couplings, Vector::Ones(10), 7);
    const std::vector<double> q = enumerated_spin_law(couplings, keep, 7);
    double expected = 1e-4 * keep.sum();
    for (std::size_t i = 0; i < p.size(); ++i) expected += p[i] * std::log(p[i] / q[i]);
    CHECK(problem.objective(keep) == doctest::Approx(expected).epsilon(1e-11));
  }
}

TEST_CASE("MaxSat: raw and equal weights, and hard clauses that outweigh all soft ones") {
  const WeightedFormula formula{2, {{{1}, 5, false}, {{2}, 3, false}, {{-1, -2}, 0, true}}};
  const Problem raw = maxsat_problem(formula, ClauseWeights::raw);
  CHECK(raw.objective(Vector{{1.0, 0.0}}) == -5);
  CHECK(raw.objective(Vector{{1.0, 1.0}}) == 1);
  const Problem standardised = maxsat_problem(formula);
  CHECK(standardised.objective(Vector{{1.0, 0.0}}) == -1);
  CHECK(standardised.objective(Vector{{0.0, 1.0}}) == 1);
  CHECK(standardised.objective(Vector{{1.0, 1.0}}) == 3);
  CHECK(maxsat_problem({2, {{{1}, 7, false}, {{2}, 7, false}}}).objective(Vector{{1.0, 1.0}}) == -2);
}

TEST_CASE("The valley is rotated, and has the curvatures that were asked for") {
  const Problem problem = valley_problem({.dimension = 3, .condition_number = 1e4, .instance_seed = 1});
  const Vector bottom = problem.optimum->points.col(0);
  const auto along = [&](Index i, Index j, double sign) {
    Vector point = bottom;
    point[i] += 1;
    point[j] += sign;
    return problem.objective(point);
  };
  // The traces of A and A² are the sums of its eigenvalues, 1, 100 and 1e4, and of their squares.
  double trace = 0;
  double diagonal_squares = 0;
  double squares = 0;
  for (Index i = 0; i < 3; ++i) {
    trace += along(i, i, 0);
    diagonal_squares += std::pow(along(i, i, 0), 2);
    for (Index j = 0; j < 3; ++j) squares += std::pow((along(i, j, 1) - along(i, j, -1)) / 4, 2);
  }
  CHECK(trace == doctest::Approx(10101).epsilon(1e-12));
  CHECK(squares == doctest::Approx(100010001).epsilon(1e-12));
  CHECK(diagonal_squares < 0.99 * squares);
  CHECK(valley_problem({.dimension = 3, .condition_number = 1e4, .instance_seed = 2}).objective(bottom) > 0);
}

TEST_CASE("The curved valley has straight walls, and a floor that is not straight") {
  const Problem problem = valley_problem({.dimension = 2, .shape = ValleyShape::curved});
  const Vector bottom = problem.optimum->points.col(0);
  CHECK(problem.objective(bottom) == 0);
  // The lowest value on a circle about the bottom is on the floor, which rises by 1 a unit.
  const auto floor_angle = [&](double radius) {
    const Vector angles = Vector::LinSpaced(20'000, 0, 2 * std::numbers::pi);
    const Vector values = angles.unaryExpr([&](double angle) {
      return problem.objective(bottom + radius * Eigen::Vector2d(std::cos(angle), std::sin(angle)));
    });
    Index lowest = 0;
    CHECK(values.minCoeff(&lowest) == doctest::Approx(radius).scale(0).epsilon(0.1));
    return angles[lowest];
  };
  // On the parabola y = x² / 5, the point at a distance of 2 lies 0.359 radians off the axis.
  CHECK(std::abs(std::sin(floor_angle(2) - floor_angle(0.001))) ==
        doctest::Approx(std::sin(0.359)).epsilon(0.005));
}

}  // namespace
}  // namespace sober
