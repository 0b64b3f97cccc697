#include "sober/outputs/aims.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <memory>

#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/outputs/feasibility.hpp"
#include "sober/outputs/front.hpp"
#include "support/mentions.hpp"

namespace sober {
namespace {

const double kLacking = std::nan("");

Front front_of(const Aims& aims, const Matrix& rows) {
  Front front(std::make_shared<const Aims>(aims));
  front.add(Vector::LinSpaced(rows.rows(), 0, static_cast<double>(rows.rows() - 1)).transpose(),
            rows.transpose());
  return front;
}

Indices rows_on(const Front& front) {
  Indices found;
  for (const FrontPoint& member : front.members()) found.push_back(static_cast<Index>(member.point[0]));
  return found;
}

TEST_CASE("a result counts only if it has every objective and is known to meet every constraint") {
  const Aims aims({Aim::maximize("yield")}, {"a", "b", "note"}, {"a <= 0.5 or b * yield > 100"});
  CHECK(aims.counts(from_list({10, 0.5, kLacking, kLacking})));
  CHECK(aims.counts(from_list({10, kLacking, 11, 0})));
  CHECK_FALSE(aims.counts(from_list({10, kLacking, 10, 0})));
  CHECK_FALSE(aims.counts(from_list({10, 0.51, kLacking, 0})));
  CHECK_FALSE(aims.counts(from_list({kLacking, 0, 0, 0})));
  CHECK(aims.needed() == Indices{0, 1, 2});
}

TEST_CASE("a front has each goal's own sense, and nothing beyond a worst") {
  Aim yield = Aim::maximize("yield");
  yield.worst = 10;
  const Aims aims({yield, Aim::minimize("cost"), Aim::within("ph", 7.2, 7.6)}, {"impurity"},
                  {"impurity <= 0.5"});
  Front front = front_of(aims, Matrix{{50, 2, 7.3, 0},
                                      {40, 2, 7.4, 0},  // no better for lying in the middle of the range
                                      {90, 3, 8.6, 0},
                                      {80, 3, 6.1, 0},    // further from it
                                      {99, 1, 7.4, 0.6},  // not feasible
                                      {5, 1, 7.4, 0},     // beyond the worst
                                      {99, kLacking, 7.4, 0}});
  CHECK(rows_on(front) == Indices{2, 0});
  CHECK(front.best().value().point[0] == 2);
  // The reference is 10, then the worst of each and a tenth of its range: 3.2 and 1.21.
  CHECK(front.hypervolume() == doctest::Approx(40 * 1.2 * 1.21 + 40 * 0.2 * 0.21));
}

TEST_CASE("a compromise follows its weights, and not the units") {
  const auto compromise = [](double weight, double unit) {
    Matrix rows(101, 2);
    for (Index j = 0; j < rows.rows(); ++j)
      rows.row(j) << static_cast<double>(j), unit * static_cast<double>(j);
    const Aims aims(
        {{.name = "yield", .kind = Aim::Kind::maximize, .weight = weight}, {.name = "cost", .weight = 1}});
    return front_of(aims, rows).best().value().point[0];
  };
  // The shortfalls are 1 − t and t, so that weight × (1 − t) = t.
  CHECK(compromise(1, 1) == 50);
  CHECK(compromise(3, 1) == 75);
  CHECK(compromise(3, 1e-6) == 75);
  CHECK(compromise(0.25, 1e6) == 20);
}

TEST_CASE("the probability of feasibility is that of independent normal outputs") {
  const auto chance = [](const std::vector<std::string>& rules) {
    const Aims aims({Aim::minimize("a")}, {"b", "late"}, rules);
    return std::exp(
        log_feasibility(aims, {from_list({1, 2, kLacking}), from_list({3, 2, 0}), from_list({3, 8, 0})})[0]);
  };
  CHECK(chance({"a <= 4"}) == doctest::Approx(normal_cdf(1)));
  CHECK(chance({"a + 2 * b >= 0"}) == doctest::Approx(normal_cdf(1)));
  // A skewed belief counts by the side on which the bound lies.
  CHECK(chance({"b <= 10", "b >= 0"}) == doctest::Approx(std::pow(normal_cdf(1), 2)));
  CHECK(chance({"b > 18"}) == doctest::Approx(normal_cdf(-2)));
  CHECK(chance({"b > 18 or a < 1", "late < 0"}) == doctest::Approx(0.5));
}

TEST_CASE("aims that make no sense are refused") {
  const auto refusal = [](const std::vector<Aim>& objectives, const std::vector<std::string>& rules = {}) {
    return test::refusal_of([&] { return Aims(objectives, {"b"}, rules); });
  };
  test::check_mentions(refusal({}), {"from 1 to 6"});
  test::check_mentions(refusal({Aim::minimize("b")}), {"two outputs", "'b'"});
  test::check_mentions(refusal({Aim::within("a", 2, 1)}), {"'a'", "low to high"});
  test::check_mentions(refusal({{.name = "a", .weight = 0}}), {"above 0"});
  test::check_mentions(refusal({Aim::minimize("a")}, {"b == 1"}), {"b == 1", "range"});
}

}  // namespace
}  // namespace sober
