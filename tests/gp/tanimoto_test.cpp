#include <doctest/doctest.h>

#include <algorithm>
#include <string>

#include "sober/core/linalg.hpp"
#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/simd.hpp"
#include "sober/core/simd_bits.hpp"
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
