#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "sober/core/linalg.hpp"
#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/core/simd_bits.hpp"
#include "sober/gp/stationary_kernel.hpp"
#include "sober/gp/tanimoto_kernel.hpp"
#include "sober/space/pool.hpp"

namespace sober {
namespace {

struct RandomFingerprints {
  /// Most are sparse. The others have as many bits on as a nibble or a byte can count, or more.
  RandomFingerprints(Index count, Index bits, Rng& rng)
      : packed(count, bits), dense(Matrix::Zero(bits, count)) {
    const Indices edges = {1, 15, 16, 255, 256, bits};
    for (Index j = 0; j < count; ++j) {
      const Index on = std::min(bits, j % 5 == 0 ? edges[j / 5 % 6] : 1 + rng.below(80));
      for (const Index bit : rng.subset(bits, on)) {
        packed.set(j, bit);
        dense(bit, j) = 1;
      }
    }
    similarity = inner_products(dense, dense);
    const Vector sizes = column_squared_norms(dense);
    for (Index j = 0; j < count; ++j) {
      for (Index i = 0; i < count; ++i) similarity(i, j) /= sizes[i] + sizes[j] - similarity(i, j);
    }
  }

  BitRows packed;
  Matrix dense;
  Matrix similarity;
};

TEST_CASE("tanimoto: every vector path gives the ratio of dense inner products") {
  Rng rng(1);
  for (const Index bits : {100, 2048}) {
    const RandomFingerprints prints(530, bits, rng);
    for (const std::string& path : simd::available_paths()) {
      simd::force_path(path);
      for (const Index queries : {3, 90}) {
        CAPTURE(path);
        CAPTURE(bits);
        CAPTURE(queries);
        const Indices a = rng.subset(530, 521);
        const Indices b = first_indices(queries);
        const Matrix expected = columns(rows(prints.similarity, a), b);
        Matrix padded = Matrix::Constant(530, queries, -1);
        simd::tanimoto(prints.packed, a, b, padded.topRows(521));
        CHECK((padded.topRows(521) - expected).norm() == 0);
        CHECK(padded.bottomRows(9).maxCoeff() == -1);
        const Vector weights = rng.normal(521, 1);
        const Vector error =
            simd::tanimoto_sums(prints.packed, a, weights, b) - transposed_times(expected, weights);
        CHECK(error.cwiseAbs().maxCoeff() < 1e-4);
      }
    }
    simd::force_path("");
  }
}

TEST_CASE("tanimoto: a heavy bit counts as that many copies of itself, on every vector path") {
  Rng rng(3);
  const RandomFingerprints prints(300, 320, rng);
  for (const Index extra : {2, 7}) {
    const simd::BitWeights heavy{.mask = {~std::uint64_t{0}, 0, 0, 0, 0}, .extra = extra};
    Matrix expected =
        inner_products(prints.dense, prints.dense) +
        static_cast<double>(extra) * inner_products(prints.dense.topRows(64), prints.dense.topRows(64));
    const Vector sizes = expected.diagonal();
    for (Index j = 0; j < 300; ++j) {
      for (Index i = 0; i < 300; ++i) expected(i, j) /= sizes[i] + sizes[j] - expected(i, j);
    }
    for (const std::string& path : simd::available_paths()) {
      simd::force_path(path);
      for (const Index queries : {3, 90}) {
        CAPTURE(path);
        Matrix found(300, queries);
        simd::tanimoto(prints.packed, first_indices(300), first_indices(queries), found, heavy);
        CHECK((found - expected.leftCols(queries)).norm() == 0);
        const Vector weights = rng.normal(300, 1);
        const Vector sums =
            simd::tanimoto_sums(prints.packed, first_indices(300), weights, first_indices(queries), heavy);
        CHECK((sums - transposed_times(found, weights)).cwiseAbs().maxCoeff() < 1e-4);
      }
    }
    simd::force_path("");
  }
}

TEST_CASE("tanimoto: rows of two parts have the mean of the parts' similarities, on every vector path") {
  Rng rng(4);
  const RandomFingerprints first(300, 320, rng);
  const RandomFingerprints second(300, 1280, rng);
  BitRows both(300, 1600);
  for (Index j = 0; j < 300; ++j)
    std::copy_n(second.packed.row(j), 20, std::copy_n(first.packed.row(j), 5, both.row(j)));
  const Matrix expected = (first.similarity + second.similarity) / 2;
  const simd::BitWeights parts{.part_words = {5, 20}};
  for (const std::string& path : simd::available_paths()) {
    simd::force_path(path);
    for (const Index queries : {3, 90}) {
      CAPTURE(path);
      Matrix found = Matrix::Ones(300, queries);
      simd::tanimoto(both, first_indices(300), first_indices(queries), found, parts);
      CHECK((found - expected.leftCols(queries)).norm() < 1e-12);
      const Vector weights = rng.normal(300, 1);
      const Vector sums =
          simd::tanimoto_sums(both, first_indices(300), weights, first_indices(queries), parts);
      CHECK((sums - transposed_times(found, weights)).cwiseAbs().maxCoeff() < 1e-4);
    }
  }
  simd::force_path("");
}

TEST_CASE("tanimoto: beside features, molecules have a distance with a length of its own") {
  Rng rng(5);
  const RandomFingerprints prints(7, 320, rng);
  Matrix rows(2, 30);
  for (Index j = 0; j < 30; ++j) rows.col(j) << static_cast<double>(rng.below(7)), rng.uniform();
  const FeatureTable features{
      Space({Variable::integer("reagent", 0, 6), Variable::continuous("heat", 0, 1)}),
      rows,
      {std::make_shared<const Pool>(Molecules{"reagent", std::vector<std::string>(7), prints.packed})}};
  const StationaryFamily family(simd::Radial::rbf, encode(features));
  const Matrix points = pool_points(first_indices(30));
  const auto expected = [&](const Vector& log_lengths) {
    Matrix gram(30, 30);
    for (Index j = 0; j < 30; ++j) {
      for (Index i = 0; i < 30; ++i) {
        const double unlike =
            rows(0, i) == rows(0, j)
                ? 0
                : 1 - prints.similarity(static_cast<Index>(rows(0, i)), static_cast<Index>(rows(0, j))) / 2;
        gram(i, j) = std::exp(-0.5 * (std::pow(rows(1, i) - rows(1, j), 2) * std::exp(-2 * log_lengths[0]) +
                                      unlike * std::exp(-2 * log_lengths[1])));
      }
    }
    return gram;
  };
  const Vector at = rng.normal(2, 1) / 2;
  const auto kernel = family.kernel(at);
  CHECK(kernel->matrix(kernel->embed(points), kernel->embed(points.leftCols(9)))
            .isApprox(expected(at).leftCols(9), 1e-9));
  const Gram gram = family.gram(points)(at);
  CHECK(gram.values.isApprox(expected(at), 1e-9));
  const Matrix roots = rng.normal(3, 30);
  const Matrix weights = inner_products(roots, roots);
  for (Index k = 0; k < 2; ++k) {
    const Vector step = 1e-5 * Vector::Unit(2, k);
    const double slope = weights.cwiseProduct(expected(at + step) - expected(at - step)).sum() / 2e-5;
    CHECK(gram.gradient(weights)[k] == doctest::Approx(slope).epsilon(1e-5));
  }
}

TEST_CASE("tanimoto: the quick mean and variance agree with the exact posterior") {
  Rng rng(2);
  const RandomFingerprints prints(700, 512, rng);
  const TanimotoFamily family(prints.packed);
  const Matrix all = pool_points(first_indices(700));
  for (const double noise : {1e-6, 3e-3, 0.1}) {
    CAPTURE(noise);
    const Vector values = rng.normal(600, 1);
    const Matrix points = pool_points(rng.subset(700, 600));
    const Posterior model(family.kernel({}), noise, points, values);
    const Posterior quick(family.kernel({}), noise, points, values, std::nullopt, Precision::rough);
    CHECK((quick.resolution() > model.resolution()) == (noise > 1e-3));
    const Prediction exact = model.predict(all);
    const Prediction rough = quick.predict(all);
    CHECK((rough.mean - exact.mean).cwiseAbs().maxCoeff() < 1e-2);
    CHECK((rough.variance - exact.variance).cwiseAbs().maxCoeff() < 1e-3 * model.level().variance);
    const Matrix some = all.leftCols(40);
    const Matrix error = quick.given_pending(some.leftCols(5)).covariance(some, some) -
                         model.given_pending(some.leftCols(5)).covariance(some, some);
    CHECK(error.cwiseAbs().maxCoeff() < 1e-3 * model.level().variance);
    if (noise >= 1e-3) CHECK((pool_means(quick, 700) - exact.mean).cwiseAbs().maxCoeff() < 1e-2);
  }
}

}  // namespace
}  // namespace sober
