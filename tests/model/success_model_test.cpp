#include "sober/model/success_model.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

using FailureRule = std::function<bool(const VectorView&)>;

Space space_with_failures() {
  std::vector<Variable> variables = {Variable::categorical("kind", {"a", "b", "c", "d"})};
  for (int i = 0; i < 6; ++i) variables.push_back(Variable::continuous("x" + std::to_string(i), 0, 1));
  return Space(variables);
}

SuccessModel model_of_failures(const Space& space, const FailureRule& fails, Rng& rng) {
  const Matrix points = space.sample_prior(300, rng);
  Indices good;
  Indices bad;
  for (Index j = 0; j < points.cols(); ++j) (fails(points.col(j)) ? bad : good).push_back(j);
  return {space, columns(points, good), columns(points, bad), rng};
}

TEST_CASE("success model: it learns a threshold, a slanted edge, and a level with a range") {
  const Space space = space_with_failures();
  Rng rng(0);
  for (const FailureRule& fails :
       std::vector<FailureRule>{[](const VectorView& x) { return x[3] > 0.7; },
                                [](const VectorView& x) { return x.tail(6).sum() > 3.3; },
                                [](const VectorView& x) { return x[0] == 2 && x[1] > 0.4; }}) {
    const Matrix unseen = space.sample_prior(1000, rng);
    const Vector chances = model_of_failures(space, fails, rng).probability(unseen);
    int wrong = 0;
    for (Index j = 0; j < unseen.cols(); ++j) wrong += (chances[j] < 0.5) != fails(unseen.col(j)) ? 1 : 0;
    CHECK(wrong < 50);
  }
}

TEST_CASE("success model: failures at random give their rate, and leave most of the space open") {
  const Space space = space_with_failures();
  Rng rng(1);
  for (const double rate : {0.0, 0.1, 0.6}) {
    const SuccessModel model = model_of_failures(
        space, [&](const VectorView&) { return rng.uniform() < rate; }, rng);
    const Matrix unseen = space.sample_prior(1000, rng);
    CHECK(std::abs(model.probability(unseen).mean() - (1 - rate)) < 0.08);
    CHECK(model.log_factor(unseen).array().isFinite().count() > 650);
  }
}

}  // namespace
}  // namespace sober
