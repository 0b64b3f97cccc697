#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "sober/config/problems/constraint_text.hpp"
#include "sober/core/selection.hpp"
#include "sober/space/fresh_points.hpp"
#include "sober/space/space.hpp"
#include "support/mentions.hpp"
#include "support/parts.hpp"

namespace sober {
namespace {

Space space_under(const std::vector<Variable>& variables, const std::vector<std::string>& texts) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable& variable : variables) names.push_back(variable.name);
  std::vector<LinearConstraint> constraints;
  constraints.reserve(texts.size());
  for (const std::string& text : texts) constraints.push_back(parse_constraint(text, names));
  return Space(variables, constraints);
}

using test::parts_like;

std::string sum_of_parts(int count) {
  std::string text = "x0";
  for (int i = 1; i < count; ++i) text += " + x" + std::to_string(i);
  return text;
}

Index count_illegal(const Space& space, const Matrix& points) {
  Index count = 0;
  for (Index j = 0; j < points.cols(); ++j) count += space.violation(points.col(j)) ? 1 : 0;
  return count;
}

TEST_CASE("constraints: the prior on a simplex is the flat Dirichlet law, and is normalised") {
  for (const bool equality : {false, true}) {
    const Space space = space_under(parts_like(Variable::continuous("", 0, 1), 10),
                                    {sum_of_parts(10) + (equality ? " == 1" : " <= 1")});
    Rng rng(1);
    const double k = equality ? 10 : 11;
    for (const Matrix& points : {space.sample_prior(4000, rng), space.sample_evenly(2000, rng)}) {
      CHECK(count_illegal(space, points) == 0);
      for (Index i = 0; i < 10; ++i) {
        CHECK(std::abs(points.row(i).mean() - 1 / k) < 0.008);
        CHECK(std::abs(points.row(i).squaredNorm() / points.cols() - 2 / (k * (k + 1))) < 0.003);
      }
    }
    const double log_volume = equality ? std::log(std::sqrt(10.0)) - std::lgamma(10) : -std::lgamma(11);
    CHECK(std::abs(space.log_prior(space.sample_prior(1, rng))[0] + log_volume) < 0.05);
    CHECK(space.log_prior(Vector::Constant(10, 0.2))[0] == -kInfinity);
  }
}

TEST_CASE("constraints: walks follow log-scale and normal priors") {
  Rng rng(2);
  // The density of a is 1 / a, so ln a is uniform.
  Variable a = Variable::continuous("a", 1e-6, 1);
  a.log_scale = true;
  const Matrix logs =
      space_under({Variable::continuous("b", 0, 1), a}, {"a + b == 1"}).sample_prior(4000, rng);
  CHECK(std::abs(logs.row(1).array().log().mean() - std::log(1e-3)) < 0.3);

  // Given their sum, each of two standard normals has half of it as mean, and variance 1/2.
  Variable normal = Variable::continuous("", -kInfinity, kInfinity);
  normal.normal = NormalPrior{0, 1};
  const Matrix sums = space_under(parts_like(normal, 2), {"x0 + x1 == 6"}).sample_prior(4000, rng);
  CHECK(std::abs(sums.row(0).mean() - 3) < 0.05);
  CHECK(std::abs((sums.row(0).array() - 3).square().mean() - 0.5) < 0.05);
}

TEST_CASE("constraints: whole parts with a fixed sum are counted, drawn evenly and exhausted") {
  const Space space = space_under(parts_like(Variable::integer("", 0, 10), 4), {sum_of_parts(4) + " == 10"});
  const Matrix all = space.enumerate();
  CHECK(all.cols() == 286);  // 13 choose 3
  CHECK(std::abs(space.log_prior(all).array().exp().sum() - 1) < 0.02);
  Rng rng(3);
  const Matrix draws = space.sample_prior(4000, rng);
  CHECK(count_illegal(space, draws) == 0);
  for (Index i = 0; i < 4; ++i)
    CHECK(std::abs((draws.row(i).array() == 0).count() / 4000.0 - 66.0 / 286) < 0.03);
  PointSet taken(4);
  CHECK(fresh_points(space, 300, Spacing::even, taken, rng).cols() == 286);
}

TEST_CASE("constraints: from_unit agrees with the closed form for the nearest point of a simplex") {
  const Space space = space_under(parts_like(Variable::continuous("", 0, 1), 7), {sum_of_parts(7) + " == 1"});
  Rng rng(4);
  const Matrix targets = rng.normal(7, 200);
  const Matrix nearest = space.from_unit(targets);
  for (Index j = 0; j < targets.cols(); ++j) {
    std::vector<double> sorted(targets.col(j).begin(), targets.col(j).end());
    std::sort(sorted.rbegin(), sorted.rend());
    double sum = 0;
    double shift = -kInfinity;
    for (int k = 0; k < 7; ++k) shift = std::max(shift, ((sum += sorted[k]) - 1) / (k + 1));
    CHECK((nearest.col(j).array() - (targets.col(j).array() - shift).max(0)).abs().maxCoeff() < 1e-12);
  }
}

TEST_CASE("constraints: any mixed system that has a point gives only legal points") {
  Rng rng(5);
  for (int trial = 0; trial < 25; ++trial) {
    std::vector<Variable> variables = {Variable::continuous("a", -5, 300),
                                       Variable::continuous("b", 1e-4, 2),
                                       Variable::integer("c", -3, 12),
                                       Variable::integer("d", 0, 40),
                                       Variable::binary("e"),
                                       Variable::continuous("f", 2, 2),
                                       Variable::continuous("g", 0, 1)};
    variables[1].log_scale = true;
    const Vector known = Space(variables).sample_prior(1, rng);
    std::vector<LinearConstraint> constraints(1 + rng.below(4));
    for (LinearConstraint& constraint : constraints) {
      constraint.relation = static_cast<LinearConstraint::Relation>(rng.below(3));
      for (const Index i : rng.subset(7, 3)) {
        constraint.terms.push_back({i, static_cast<double>(rng.below(9) - 4)});
        constraint.bound += constraint.terms.back().coefficient * known[i];
      }
    }
    CAPTURE(trial);
    const Space space(variables, constraints);
    Matrix units = rng.normal(7, 100);
    units.row(4) = (units.row(4).array() > 0).cast<double>();
    for (const Matrix& points :
         {space.sample_prior(100, rng), space.sample_evenly(20, rng), space.from_unit(units)}) {
      CHECK(count_illegal(space, points) == 0);
      CHECK(space.log_prior(points).allFinite());
    }
  }
}

/// Three amounts like `part`, a, b and c, and then their switches u, v and w.
Space switched_space(const Variable& part, const std::vector<std::string>& texts) {
  std::vector<Variable> variables(3, part);
  for (int i = 0; i < 3; ++i) variables[i].name = std::string(1, "abc"[i]);
  for (const char* name : {"u", "v", "w"}) variables.push_back(Variable::binary(name));
  return space_under(variables, texts);
}

double share_with_switches(const Matrix& points, const std::vector<double>& switches) {
  double count = 0;
  for (Index j = 0; j < points.cols(); ++j) count += points.col(j).tail(3) == from_list(switches) ? 1 : 0;
  return count / static_cast<double>(points.cols());
}

TEST_CASE("switches: unlike amounts are used in the shares that their volumes give") {
  const Space space = switched_space(Variable::continuous("", 0, 1), {"a <= u", "b <= 0.4*v", "c <= 0.5*w",
                                                                      "u + v + w <= 2", "a + 2*b + c == 1"});
  Rng rng(6);
  const Matrix draws = space.sample_prior(6000, rng);
  CHECK(count_illegal(space, draws) == 0);
  // Each is the length that the sum leaves, times a quarter of the cap of each unused amount.
  const double total = 0.15;
  CHECK(std::abs(share_with_switches(draws, {1, 1, 0}) - 0.4 * 0.125 / total) < 0.025);
  CHECK(std::abs(share_with_switches(draws, {1, 0, 1}) - 0.5 * 0.1 / total) < 0.025);
  CHECK(std::abs(share_with_switches(draws, {0, 1, 1}) - 0.15 * 0.25 / total) < 0.025);
  CHECK(std::abs(share_with_switches(draws, {1, 0, 0}) - 0.1 * 0.125 / total) < 0.015);
}

TEST_CASE("switches: whole amounts with a least size are drawn as often as they can be counted") {
  const Space space = switched_space(Variable::integer("", 0, 12),
                                     {"a <= 12*u", "a >= 2*u", "b <= 12*v", "b >= 5*v", "c <= 6*w", "c >= w",
                                      "u + v + w <= 2", "a + b + c == 12"});
  const Matrix all = space.enumerate();
  Rng rng(7);
  const Matrix draws = space.sample_prior(6000, rng);
  CHECK(count_illegal(space, draws) == 0);
  for (const std::vector<double>& on : {std::vector<double>{1, 1, 0}, {1, 0, 1}, {0, 1, 1}, {0, 1, 0}})
    CHECK(std::abs(share_with_switches(draws, on) - share_with_switches(all, on)) < 0.025);
}

TEST_CASE("switches: amounts that can all be in use always are, under a normalised prior") {
  const Space space = switched_space(
      Variable::continuous("", 0, 1),
      {"a <= u", "a >= 0.1*u", "b <= v", "b >= 0.1*v", "c <= w", "c >= 0.1*w", "a + b + c <= 1"});
  Rng rng(8);
  const Matrix draws = space.sample_prior(3000, rng);
  CHECK(share_with_switches(draws, {1, 1, 1}) == 1);
  CHECK(std::abs(draws.row(0).mean() - (0.1 + 0.7 / 4)) < 0.01);
  CHECK(std::abs(space.log_prior(draws.col(0))[0] + std::log(std::pow(0.7, 3) / 6)) < 0.05);
}

TEST_CASE("switches: however they are written, they take turns and leave exact zeros") {
  const std::vector<std::vector<std::string>> systems = {
      {"a <= 1e9*u", "b <= 1e9*v", "c <= 1e9*w", "a >= 0", "b >= 0", "c >= 0", "u + v + w <= 2",
       "a + b + c == 1"},
      {"a <= 1 - u", "b <= 1 - v", "c <= 1 - w", "a >= u - 1", "b >= v - 1", "c >= w - 1", "u + v + w == 1"},
      {"a <= u", "b <= v", "c <= w", "a >= 0.7*u", "b >= 0.7*v", "c >= 0.7*w", "a + b + c <= 1"}};
  Rng rng(9);
  for (const std::vector<std::string>& texts : systems) {
    CAPTURE(texts[0]);
    const Space space = switched_space(Variable::continuous("", -0.3, 1), texts);
    const Matrix draws = space.sample_prior(1500, rng);
    const auto zeros = [&](Index i) { return static_cast<double>((draws.row(i).array() == 0).count()); };
    CHECK(zeros(0) > 400);
    CHECK(std::abs(zeros(1) - zeros(0)) < 130);
    CHECK(std::abs(zeros(2) - zeros(0)) < 130);
    Matrix units = rng.normal(6, 500);
    units.bottomRows(3) = (units.bottomRows(3).array() > 0).cast<double>();
    for (const Matrix& points : {draws, space.from_unit(units), space.from_unit(space.to_unit(draws))}) {
      CHECK(count_illegal(space, points) == 0);
      CHECK((points.array() != 0 && points.array().abs() < 1e-9).count() == 0);
    }
  }
}

TEST_CASE("switches: one switch may govern several amounts") {
  std::vector<Variable> variables = parts_like(Variable::continuous("", 0, 1), 4);
  for (const char* name : {"u", "v"}) variables.push_back(Variable::binary(name));
  for (const std::string relation : {" <= ", " == "}) {
    const Space space =
        space_under(variables, {"x0 + x1" + relation + "u", "x2 + x3" + relation + "v", "u + v == 1"});
    Rng rng(10);
    const Matrix draws = space.sample_prior(3000, rng);
    CHECK(count_illegal(space, draws) == 0);
    CHECK(std::abs(draws.row(4).mean() - 0.5) < 0.04);
    CHECK(std::abs(draws.row(1).mean() - (relation == " == " ? 0.25 : 1.0 / 6)) < 0.025);
  }
}

TEST_CASE("constraints: a contradiction names only the constraints that conflict") {
  const auto refusal = [](const Variable& part, const std::vector<std::string>& texts) {
    return test::refusal_of([&] { space_under(parts_like(part, 3), texts); });
  };
  const Variable fraction = Variable::continuous("", 0, 1);
  const std::string pair = refusal(fraction, {"x0 + x1 <= 0.5", "x2 <= x0", "x0 + x1 >= 0.6"});
  test::check_mentions(pair, {"'x0 + x1 <= 0.5' and 'x0 + x1 >= 0.6'"});
  CHECK(pair.find("x2") == std::string::npos);
  test::check_mentions(refusal(fraction, {"x0 + x1 >= 2.001"}), {"no point", "2.001"});
  test::check_mentions(refusal(Variable::integer("", 0, 1e9), {"2*x0 - 4*x1 == 7"}), {"there is no point"});
  test::check_mentions(refusal(Variable::integer("", 0, 1e9), {"0.2*x0 - 0.2*x1 == 0.1"}),
                       {"no point was found"});
  test::check_mentions(refusal(Variable::categorical("", {"a", "b"}), {"x0 <= 1"}), {"categorical", "x0"});
  CHECK(refusal(fraction, {"x0 + x1 <= 1", "x0 + x1 >= 1", "x2 == 1", "2*x2 == 2"}) == "accepted");
}

}  // namespace
}  // namespace sober
