#include "sober/outputs/pareto.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <memory>

#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"
#include "sober/outputs/front.hpp"
#include "sober/outputs/gaps.hpp"

namespace sober {
namespace {

// On few levels, so that there are ties, repeats and points beyond the reference.
Matrix coarse_losses(Index objectives, Index count, Rng& rng) {
  return Matrix::NullaryExpr(objectives, count, [&] { return static_cast<double>(rng.below(6)); });
}

double by_inclusion_and_exclusion(const Matrix& losses, const Vector& reference) {
  double volume = 0;
  for (unsigned subset = 1; subset < 1U << losses.cols(); ++subset) {
    Vector corner = Vector::Constant(losses.rows(), -kInfinity);
    for (Index j = 0; j < losses.cols(); ++j) {
      if ((subset >> j & 1U) != 0) corner = corner.cwiseMax(losses.col(j));
    }
    volume += (std::popcount(subset) % 2 == 1 ? 1 : -1) * (reference - corner).cwiseMax(0).prod();
  }
  return volume;
}

Matrix three_shells(Index objectives) {
  Matrix losses(objectives, 150);
  for (Index j = 0; j < losses.cols(); ++j) {
    for (Index i = 0; i < objectives; ++i)
      losses(i, j) =
          std::abs(std::sin(static_cast<double>(j + 1) * std::pow(static_cast<double>(i) + 1.5, 2))) + 0.01;
    losses.col(j) *= (1 + 0.1 * static_cast<double>(j % 3)) / losses.col(j).norm();
  }
  return losses;
}

TEST_CASE("hypervolumes are those of moocore, whole and round by round") {
  // From moocore 0.3.2, for 2 to 6 objectives.
  const std::array expected = {0.40626803531941, 0.63850518366685, 0.7607112353491, 0.81493377991463,
                               0.85218995611194};
  for (Index objectives = 2; objectives <= 6; ++objectives) {
    CAPTURE(objectives);
    const Matrix losses = three_shells(objectives);
    const auto volume = doctest::Approx(expected.at(objectives - 2)).epsilon(1e-12);
    CHECK(hypervolume(losses, Vector::Constant(objectives, 1.1)) == volume);
    std::vector<Aim> aims;
    for (Index k = 0; k < objectives; ++k)
      aims.push_back({.name = std::to_string(k), .kind = Aim::Kind::maximize, .worst = -1.1});
    Front front(std::make_shared<const Aims>(aims));
    double before = 0;
    for (Index first = 0; first < losses.cols(); first += 30) {
      front.add(losses.middleCols(first, 30), -losses.middleCols(first, 30));
      CHECK(front.hypervolume() >= before);
      before = front.hypervolume();
    }
    CHECK(before == volume);
  }
}

TEST_CASE("hypervolumes and their gains are those of inclusion and exclusion") {
  Rng rng(1);
  for (int trial = 0; trial < 120; ++trial) {
    const Index objectives = 1 + trial % 6;
    const Matrix losses = coarse_losses(objectives, 1 + rng.below(8), rng);
    const Vector reference = Vector::LinSpaced(objectives, 4, 6.5);
    CAPTURE(trial);
    const double whole = by_inclusion_and_exclusion(losses, reference);
    CHECK(hypervolume(losses, reference) == doctest::Approx(whole));
    const Matrix others = losses.rightCols(losses.cols() - 1);
    CHECK(hypervolume_gain(others, losses.col(0), reference) ==
          doctest::Approx(whole - by_inclusion_and_exclusion(others, reference)));
  }
}

TEST_CASE("the front is what no other point beats, and a gap is how far a point is from being beaten") {
  Rng rng(2);
  for (int trial = 0; trial < 30; ++trial) {
    const Matrix losses = coarse_losses(1 + trial % 6, 25, rng);
    Indices expected = first_indices(losses.cols());
    std::erase_if(expected, [&](Index j) {
      const Matrix leads = losses.colwise() - losses.col(j);
      return (leads.colwise().maxCoeff().array() <= 0 && leads.colwise().minCoeff().array() < 0).any();
    });
    Indices found = nondominated(losses);
    std::ranges::sort(found);
    CHECK(found == expected);
    const Vector point = rng.normal(losses.rows(), 1).array() + 1;
    CHECK(Gaps(point, losses).widths()[0] == (losses.colwise() - point).colwise().maxCoeff().minCoeff());
  }
}

TEST_CASE("the widest gaps of a line are halved in turn") {
  Matrix line(2, 9);
  line << Vector::LinSpaced(9, 0, 8).transpose(), Vector::LinSpaced(9, 8, 0).transpose();
  CHECK(widest_first(Gaps(line, columns(line, {0, 8})), 3) == Indices{4, 2, 6});
}

}  // namespace
}  // namespace sober
