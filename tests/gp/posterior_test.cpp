#include <doctest/doctest.h>

#include <Eigen/LU>
#include <cmath>

#include "sober/core/linalg.hpp"
#include "sober/core/selection.hpp"
#include "sober/gp/fit.hpp"
#include "sober/gp/quadratic.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/gp/warp.hpp"
#include "support/spaces.hpp"

using namespace sober;

namespace {

// Matérn 5/2 on every_type(), straight from its definition.
Matrix dense_matern(const Matrix& a, const Matrix& b, const Vector& log_lengths) {
  Matrix gram(a.cols(), b.cols());
  for (Index i = 0; i < a.cols(); ++i) {
    for (Index j = 0; j < b.cols(); ++j) {
      const Vector steps = from_list({(a(0, i) - b(0, j)) / 4, (a(1, i) - b(1, j)) / 6, a(2, i) - b(2, j),
                                      a(3, i) == b(3, j) ? 0.0 : 1.0});
      double squared = 0;
      for (Index k = 0; k < 4; ++k) squared += std::pow(steps[k] / std::exp(log_lengths[k]), 2);
      gram(i, j) = (1 + std::sqrt(5 * squared) + 5 * squared / 3) * std::exp(-std::sqrt(5 * squared));
    }
  }
  return gram;
}

struct MixedModel {
  Rng rng{1};
  Space space = test::every_type();
  Matrix points = space.sample_prior(60, rng);
  Vector values = 3 + rng.normal(60, 1).array();
  Vector hyperparameters = from_list({-1, -0.5, 0.3, 0.1, -4});
  StationaryFamily family{simd::Radial::matern52, encode(space)};
  Posterior posterior = make_posterior(family, hyperparameters, points, values);
};

// The same kernels, left to the default gradient.
struct UndifferentiatedFamily final : KernelFamily {
  explicit UndifferentiatedFamily(const KernelFamily& wrapped) : inner(wrapped) {}
  [[nodiscard]] ParameterPrior prior() const override { return inner.prior(); }
  [[nodiscard]] std::shared_ptr<const Kernel> kernel(const Vector& parameters) const override {
    return inner.kernel(parameters);
  }
  const KernelFamily& inner;
};

}  // namespace

TEST_CASE_FIXTURE(MixedModel, "predictions, covariances and the likelihood match the dense formulas") {
  const Matrix tests = space.sample_prior(300, rng);  // more than one block
  const Matrix gram = dense_matern(points, points, hyperparameters) + std::exp(-4) * Matrix::Identity(60, 60);
  const Eigen::PartialPivLU<Matrix> factors(gram);
  const Matrix inverse = factors.inverse();
  const double mean = times(inverse, values).sum() / inverse.sum();
  const Vector residuals = values.array() - mean;
  const double variance = residuals.dot(times(inverse, residuals)) / 60;
  const Matrix cross = dense_matern(points, tests, hyperparameters);
  const Vector means = mean + transposed_times(cross, times(inverse, residuals)).array();
  const Matrix covariance = variance * (dense_matern(tests, tests, hyperparameters) -
                                        inner_products(cross, product(inverse, cross)));

  const Prediction prediction = posterior.predict(tests);
  CHECK((prediction.mean - means).norm() < 1e-9);
  CHECK((posterior.mean(tests) - means).norm() < 1e-9);
  CHECK((prediction.variance - covariance.diagonal()).norm() < 1e-9);
  CHECK((posterior.covariance(tests, tests) - covariance).norm() < 1e-8);
  CHECK((posterior.fitted() - posterior.mean(points)).norm() < 1e-9);
  const Matrix basis = rng.normal(20, 7);
  CHECK((posterior.project(tests.leftCols(20), basis, tests) - inner_products(basis, covariance.topRows(20)))
            .norm() < 1e-8);
  CHECK((posterior.predict_bound(tests, 15).variance - prediction.variance).minCoeff() >= 0);
  CHECK(HyperparameterLoss(family, points, values).negative_log_likelihood(hyperparameters) ==
        doctest::Approx(30 * std::log(variance) + std::log(factors.determinant()) / 2).epsilon(1e-10));
}

TEST_CASE_FIXTURE(MixedModel, "gradients match finite differences") {
  for (const auto shape : {simd::Radial::rbf, simd::Radial::matern32, simd::Radial::matern52}) {
    const StationaryFamily shaped(shape, encode(space));
    const HyperparameterLoss loss(shaped, points, values);
    Vector gradient;
    Vector default_gradient;
    const double value = loss(hyperparameters, &gradient);
    CHECK(HyperparameterLoss(UndifferentiatedFamily(shaped), points, values)(
              hyperparameters, &default_gradient) == doctest::Approx(value));
    for (Index i = 0; i < gradient.size(); ++i) {
      const Vector step = 1e-5 * Vector::Unit(gradient.size(), i);
      const double slope = (loss(hyperparameters + step) - loss(hyperparameters - step)) / 2e-5;
      CHECK(gradient[i] == doctest::Approx(slope).epsilon(1e-6));
      CHECK(default_gradient[i] == doctest::Approx(slope).epsilon(1e-5));
    }
  }
}

TEST_CASE_FIXTURE(MixedModel, "pending points keep the mean and lose their variance") {
  const Matrix pending = space.sample_prior(5, rng);
  const Matrix tests = space.sample_prior(20, rng);
  const Posterior conditioned = posterior.given_pending(pending);
  CHECK((conditioned.mean(tests) - posterior.mean(tests)).norm() < 1e-9);
  CHECK(conditioned.predict(pending).variance.maxCoeff() < posterior.noise_variance());
}

TEST_CASE("fitting finds the noise and the variable that does not matter") {
  Rng rng(2);
  const Space space = test::unit_cube(2);
  const Matrix points = space.sample_prior(150, rng);
  Vector values(150);
  for (Index j = 0; j < 150; ++j) values[j] = std::sin(9 * points(0, j)) + 0.1 * rng.normal();
  const StationaryFamily family(simd::Radial::matern52, encode(space));
  const Vector fitted = fit_hyperparameters(HyperparameterLoss(family, points, values), {}, 40);
  CHECK(fitted[1] > fitted[0] + 2);
  CHECK(std::abs(std::sqrt(make_posterior(family, fitted, points, values).noise_variance()) - 0.1) < 0.02);
}

TEST_CASE("warps keep the order, ignore units, and pull penalties in") {
  Rng rng(3);
  Vector scores = rng.normal(41, 1);
  scores[7] = scores[8];
  for (const auto warp : {tame, standardise, log_warp, normal_scores}) {
    CHECK(largest(warp(scores), 41) == largest(scores, 41));
    CHECK((warp(1e-200 * scores) - warp(Vector(1e12 * scores.array() + 1e13))).norm() < 1e-9);
    CHECK(warp(Vector::Constant(5, 2)).norm() < 1e-15);
  }
  const Vector tamed = tame(end_to_end(scores, from_list({-1e50, -1e300, -kInfinity})));
  CHECK(tamed.head(41).minCoeff() == doctest::Approx(-0.125));
  CHECK(tamed.tail(3) == from_list({-0.25, -0.5, -1}));
}

TEST_CASE("the automatic warp takes logs only of scores that span orders of magnitude") {
  Rng rng(3);
  const Vector normal = rng.normal(200, 1);
  const Vector steep = -(4 * normal).array().exp();
  CHECK(warped(Warp::automatic, normal) == standardise(normal));
  CHECK(warped(Warp::automatic, steep) == log_warp(steep));
  // A few scores far above the rest are peaks, which the log would only sharpen.
  CHECK(resolved(Warp::automatic, (normal.array() / 2).exp().matrix()) == Warp::none);
  CHECK(resolved(Warp::automatic, Vector(1e-200 * steep)) == Warp::log);
  CHECK(warped(Warp::automatic, Vector::Constant(5, 2)).norm() == 0);
}

TEST_CASE("a fitted quadratic finds its peak, or the best point of a smaller ball") {
  Rng rng(4);
  const Matrix points = rng.normal(3, 30) / 2;
  const Matrix root = rng.normal(3, 3);
  const Vector peak = from_list({1, -2, 0.5});
  const auto height = [&](const Matrix& at) {
    return Vector(-column_squared_norms(product(root, at.colwise() - peak)));
  };
  const Matrix steps =
      QuadraticFitter(points, Vector::Ones(30), true).fit(height(points)).maximisers({0.5, 10, 20});
  REQUIRE(steps.cols() == 2);
  CHECK((steps.col(1) - peak).norm() < 1e-7);
  CHECK(steps.col(0).norm() == doctest::Approx(0.5).epsilon(1e-6));
  const Matrix sphere = 0.4999 * rng.normal(3, 500).colwise().normalized();
  CHECK(height(sphere).maxCoeff() < height(steps)[0]);
}
