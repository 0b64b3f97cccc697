// The paths that only very large batches and spaces take. Their speed is in `scripts/benchmark.sh limits`.

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "sober/core/error.hpp"
#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/model/fitted_model.hpp"
#include "sober/sampling/climb.hpp"
#include "sober/selection/quadrature_step.hpp"
#include "sober/space/point_set.hpp"

namespace sober::test {
namespace {

std::vector<Variable> unit_amounts(Index count) {
  std::vector<Variable> variables;
  variables.reserve(count);
  for (Index i = 0; i < count; ++i) variables.push_back(Variable::continuous(std::to_string(i), 0, 1));
  return variables;
}

LinearConstraint total_at_most(Index count, double bound) {
  LinearConstraint constraint{.text = "total", .terms = {}, .bound = bound};
  for (Index i = 0; i < count; ++i) constraint.terms.push_back({i, 1});
  return constraint;
}

/// Notes the side of the largest covariance that it is asked for.
struct WatchedSurrogate final : Surrogate {
  explicit WatchedSurrogate(const Surrogate& wrapped) : inner(wrapped) {}
  [[nodiscard]] Prediction predict(const MatrixView& points) const override { return inner.predict(points); }
  [[nodiscard]] Matrix covariance(const MatrixView& a, const MatrixView& b) const override {
    largest_side = std::max({largest_side, a.cols(), b.cols()});
    return inner.covariance(a, b);
  }
  [[nodiscard]] double resolution() const override { return inner.resolution(); }
  const Surrogate& inner;
  mutable Index largest_side = 0;
};

TEST_CASE("a large batch is recombined in bounded parts, which together integrate far better than draws") {
  constexpr Index kCount = 1250;
  const Space space(unit_amounts(2));
  Rng rng(0);
  const StationaryFamily family(simd::Radial::matern52, encode(space));
  const Posterior model(family.kernel(Vector::Zero(2)), 0.1, space.sample_prior(3, rng), rng.normal(3, 1));
  const Matrix points = space.sample_prior(8 * kCount, rng);
  const Vector log_weights = -2 * points.row(0).transpose();
  const WatchedSurrogate watched(model);
  const Selection selection = select_by_quadrature(watched, {points, log_weights, model.predict(points)},
                                                   kCount, {.landmarks = 100}, rng);
  CHECK(watched.largest_side < 1000);
  CHECK((selection.weights.array() > 0).count() == kCount);
  PointSet distinct(2);
  distinct.insert_all(selection.points);
  CHECK(distinct.size() == selection.points.cols());
  // Independent draws would be off by about 0.01.
  const Vector weights = log_weights.array().exp();
  CHECK((times(selection.points, selection.weights) - times(points, weights / weights.sum())).norm() < 1e-4);
}

TEST_CASE("a climb over many constrained variables slides along a face to the constrained peak") {
  constexpr Index kSize = 120;
  const Space space(unit_amounts(kSize), {total_at_most(kSize, 0.4 * kSize)});
  const Vector peak = Vector::LinSpaced(kSize, 0.4, 0.6);
  const Vector curvatures = Vector::LinSpaced(kSize, 1, 3);
  const BatchFunction hill = [&](const Matrix& points) {
    return Vector(-transposed_times((points.colwise() - peak).cwiseAbs2(), curvatures));
  };
  // By Lagrange's condition. It is not the legal point nearest the peak.
  const Vector top = peak - curvatures.cwiseInverse() * (0.1 * kSize / curvatures.cwiseInverse().sum());
  const Vector found = climb(space, Frame::whole(space), hill, Vector::Constant(kSize, 0.3), 1);
  CHECK((found - top).cwiseAbs().maxCoeff() < 0.005);
}

TEST_CASE("draws under many long constraints are even, although the walk keeps only a part of its trades") {
  constexpr Index kSize = 30;
  const Space space(unit_amounts(kSize), std::vector(100, total_at_most(kSize, 1)));
  Rng rng(0);
  const Matrix draws = space.sample_prior(3000, rng);
  // On the simplex each amount has the law Beta(1, kSize).
  CHECK(((kSize + 1) * draws.rowwise().mean().array() - 1).abs().maxCoeff() < 0.15);
  CHECK((draws.array() > 0.05).cast<double>().mean() == doctest::Approx(std::pow(0.95, kSize)).epsilon(0.01));
}

TEST_CASE("a kernel on thousands of levels has the values and the gradient of its definition") {
  std::vector<std::string> labels(3000);
  for (std::size_t k = 0; k < labels.size(); ++k) labels[k] = std::to_string(k);
  const Space space({Variable::continuous("x", 0, 1), Variable::categorical("c", labels),
                     Variable::categorical("d", {"a", "b", "c"})});
  const Matrix a = from_list({0.1, 7, 0, 0.5, 2999, 1, 0.9, 7, 1}).reshaped(3, 3);
  const Matrix b = from_list({0.2, 2999, 0, 0.3, 1234, 2}).reshaped(3, 2);
  const Vector logs = from_list({-1, 0.2, 0.7});
  const auto defined = [](const Matrix& left, const Matrix& right, const Vector& log_lengths) {
    Matrix values(left.cols(), right.cols());
    for (Index k = 0; k < values.size(); ++k) {
      const Vector steps = (left.col(k % left.cols()) - right.col(k / left.cols())).cwiseAbs().cwiseMin(1);
      values(k) = std::exp(-0.5 * (steps.array() / log_lengths.array().exp()).square().sum());
    }
    return values;
  };
  const StationaryFamily family(simd::Radial::rbf, encode(space));
  const auto kernel = family.kernel(logs);
  CHECK((kernel->matrix(kernel->embed(a), kernel->embed(b)) - defined(a, b, logs)).norm() < 1e-10);
  const Gram gram = family.gram(a)(logs);
  CHECK((gram.values - defined(a, a, logs)).norm() < 1e-10);
  for (Index k = 0; k < 3; ++k) {
    const Vector step = 1e-5 * Vector::Unit(3, k);
    const double slope = (defined(a, a, logs + step) - defined(a, a, logs - step)).sum() / 2e-5;
    CHECK(gram.gradient(Matrix::Ones(3, 3))[k] == doctest::Approx(slope));
  }
}

TEST_CASE("a space converts to and from units exactly as its variables do") {
  Variable logarithmic = Variable::continuous("l", 0.1, 30);
  logarithmic.log_scale = true;
  const Space space({Variable::continuous("x", -0.7, 0.3), logarithmic, Variable::integer("n", 2, 9),
                     Variable::continuous("f", 2, 2)});
  const Matrix units = Rng(0).normal(4, 100);
  const Matrix points = space.from_unit(units);
  const Matrix back = space.to_unit(points);
  for (Index k = 0; k < units.size(); ++k) {
    CHECK(points(k) == space.variable(k % 4).from_unit(units(k)));
    CHECK(back(k) == space.variable(k % 4).to_unit(points(k)));
  }
}

TEST_CASE("a model of 100,000 results is refused before any fit, naming the key to set") {
  TrainingData data{Matrix::Zero(1, 100'000), Vector::Zero(100'000)};
  data.modelled = first_indices(100'000);
  Rng rng(0);
  CHECK_THROWS_WITH_AS(fit_model(data, {}, {}, rng), doctest::Contains("model_points"), InputError);
}

}  // namespace
}  // namespace sober::test
