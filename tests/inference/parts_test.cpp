#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "inference/evidence_case.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/inference/importance.hpp"
#include "sober/inference/mirror_images.hpp"
#include "sober/inference/peak_kernel.hpp"
#include "sober/inference/repeat_noise.hpp"
#include "sober/inference/sparse_polynomial.hpp"
#include "sober/sampling/weights.hpp"

namespace sober::test {
namespace {

template <class Function>
Vector values_at(const Matrix& points, const Function& function) {
  Vector values(points.cols());
  for (Index j = 0; j < values.size(); ++j) values[j] = function(points.col(j));
  return values;
}

TEST_CASE("a sparse polynomial finds terms of high degree, and holds beyond its points") {
  const auto truth = [](const VectorView& x) {
    return 3 * squared(x[1] - squared(x[0])) + squared(x[4]) * std::pow(x[2], 4) - x[3] * x[5] * x[0];
  };
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    Rng rng(seed);
    const Matrix points = 0.5 * rng.normal(7, 260);
    SparsePolynomial polynomial(7, points.cols());
    polynomial.fit(points, values_at(points, truth), Vector::Ones(points.cols()), 5);
    const Matrix far = rng.normal(7, 50);
    CHECK((polynomial(far) - values_at(far, truth)).cwiseAbs().maxCoeff() < 1e-4);
    CHECK(polynomial.term_count() < 30);
  }
}

TEST_CASE("a polynomial's errors are as large as it says") {
  Rng rng(1);
  double squares = 0;
  double variances = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const Matrix points = rng.normal(1, 100);
    SparsePolynomial polynomial(1, points.cols());
    polynomial.fit(points, points.row(0).transpose() + 0.3 * rng.normal(100, 1), Vector::Ones(100), 0);
    const Matrix at = rng.normal(1, 20);
    squares += (polynomial(at) - at.row(0).transpose()).squaredNorm();
    variances += polynomial.error_factors(at).squaredNorm();
  }
  CHECK(std::abs(std::log(squares / variances)) < 0.5);
}

TEST_CASE("the peak kernel's gradient is that of its Gram matrix, which is that of its kernel") {
  const Space space(box_variables(3, 0, 1));
  Rng rng(2);
  const Matrix points = space.sample_prior(9, rng);
  const Directions directions = [](const MatrixView& at) { return Matrix(at.colwise().normalized()); };
  const PeakKernelFamily family(StationaryFamily(simd::Radial::matern52, encode(space)), directions, 3,
                                rng.normal(9, 2).cwiseAbs());
  const Vector parameters = 0.3 * rng.normal(5, 1);
  Matrix weights = rng.normal(9, 9);
  weights += Matrix(weights.transpose());
  const auto gram = family.gram(points);
  const Vector gradient = gram(parameters).gradient(weights);
  for (Index i = 0; i < parameters.size(); ++i) {
    const Vector step = 1e-6 * Vector::Unit(5, i);
    const Matrix change = gram(parameters + step).values - gram(parameters - step).values;
    CHECK(gradient[i] == doctest::Approx(weights.cwiseProduct(change).sum() / 2e-6).epsilon(1e-5));
  }
  const auto kernel = family.kernel(parameters);
  const Matrix embedded = kernel->embed(points);
  CHECK(kernel->matrix(embedded, embedded)(2, 5) == doctest::Approx(gram(parameters).values(2, 5)));
}

TEST_CASE("a proposal with shapes has exact weights, for integers too") {
  const Space space(
      {Variable::continuous("x", -2, 2), Variable::continuous("y", -1, 4), Variable::integer("n", 1, 6)});
  Rng rng(3);
  Matrix cloud = space.sample_prior(400, rng);
  cloud.row(1) = 0.8 * cloud.row(0).array().square() + 0.1 * cloud.row(1).array();
  const CloudProposal proposal(space, cloud, normalise(Vector::Zero(400)), 0.1, rng, true);
  REQUIRE(proposal.can_move());
  // The mean of a bump along the cloud's curve, which lies within the bounds: 0.1 √(2π) of y's range of 5.
  const PriorDraws draws = proposal.draw(40000, rng);
  const Vector bump = values_at(
      draws.points, [](const VectorView& x) { return -0.5 * squared((x[1] - 0.8 * squared(x[0])) / 0.1); });
  CHECK(std::abs(log_sum_exp(draws.log_weights + bump) - (std::log(0.1 / 5) - log_normal_pdf(0))) < 0.03);
}

TEST_CASE("an integral finds a funnel's neck from seeds in its mouth") {
  const Space space(box_variables(10, -30, 30));
  const BatchFunction funnel = [](const Matrix& points) {
    return values_at(points, [](const VectorView& x) {
      return log_normal_pdf(x[0]) + log_gaussian(x.tail(9), std::exp(x[0] / 2));
    });
  };
  Rng rng(4);
  Matrix seeds = std::exp(1.0) * rng.normal(10, 300);
  seeds.row(0) = 2 + 0.2 * rng.normal(1, 300).array();
  const Integral integral = integrate(space, funnel, seeds, {.most_adaptations = 12, .persist = true}, rng);
  // Under a tenth of the mass lies among the seeds.
  CHECK(std::abs(integral.log_value() + 10 * std::log(60)) < 0.25);
}

TEST_CASE("repeats measure noise, and see none in a rough function") {
  const Space space(box_variables(3, 0, 1), {{"x0 <= x1", {{0, 1}, {1, -1}}}});
  Rng rng(5);
  const Matrix first = space.sample_prior(400, rng);
  const Matrix repeats = repeats_of(space, first, first_indices(400), 200, rng);
  CHECK(repeats.cols() >= 195);
  const Matrix points = side_by_side(first, repeats);
  const Indices all = first_indices(points.cols());
  const Vector rough = values_at(points, [](const VectorView& x) { return std::sin(500 * x.sum()); });
  const RepeatNoise none(space, points, rough, all);
  CHECK(none.repeats == repeats.cols());
  CHECK_FALSE(none.is_noticeable());
  const RepeatNoise some(space, points, rough + 2 * rng.normal(points.cols(), 1), all);
  CHECK(some.variance == doctest::Approx(4).epsilon(0.25));
}

TEST_CASE("components are exchanged whether they or their kinds stand together") {
  const auto offers = [](const Space& space, const std::vector<double>& wanted) {
    const Vector point = Vector::LinSpaced(space.dimension(), 1, static_cast<double>(space.dimension()));
    return std::ranges::any_of(plausible_exchanges(space), [&](const Exchange& exchange) {
      return exchange(point) == from_list(wanted);
    });
  };
  std::vector<Variable> variables = box_variables(7, 0, 9);
  CHECK(offers(Space(variables), {4, 5, 6, 1, 2, 3, 7}));
  CHECK(offers(Space(variables), {1, 3, 2, 5, 4, 7, 6}));
  CHECK_FALSE(offers(Space(variables), {-1, 2, 3, 4, 5, 6, 7}));
  variables[0].low = -9;
  CHECK_FALSE(offers(Space(variables), {4, 5, 6, 1, 2, 3, 7}));
  CHECK(offers(Space(variables), {-1, 2, 3, 4, 5, 6, 7}));
}

}  // namespace
}  // namespace sober::test
