#include "sober/config/problems/constraint_text.hpp"

#include <doctest/doctest.h>

#include <string>
#include <vector>

#include "sober/core/random.hpp"
#include "support/mentions.hpp"

namespace sober {
namespace {

const std::vector<std::string> kConstraintNames = {"a", "b", "c", "flow rate"};

std::vector<double> coefficients_then_bound(const std::string& text) {
  const LinearConstraint constraint = parse_constraint(text, kConstraintNames);
  std::vector<double> numbers(4, 0);
  for (const auto& term : constraint.terms) numbers[term.variable] = term.coefficient;
  numbers.push_back(constraint.bound);
  return numbers;
}

std::string constraint_refusal(const std::string& text) {
  return test::refusal_of([&] { parse_constraint(text, kConstraintNames); });
}

TEST_CASE("constraint text: terms are gathered from both sides") {
  CHECK(coefficients_then_bound("2*a + b/4 - 3 <= c") == std::vector<double>{2, 0.25, -1, 0, 3});
  CHECK(coefficients_then_bound("-(a - 2*(b+1))*3>=1e1-a") == std::vector<double>{-2, 6, 0, 0, 4});
  CHECK(coefficients_then_bound("2×`flow rate` − a ≤ .5") == std::vector<double>{-1, 0, 0, 2, 0.5});
  CHECK(parse_constraint("a >= 1", kConstraintNames).relation == LinearConstraint::Relation::at_least);
  CHECK(parse_constraint("a == 1", kConstraintNames).relation == LinearConstraint::Relation::equal);
}

TEST_CASE("constraint text: a fault is named with its position") {
  test::check_mentions(constraint_refusal("a*b <= 1"), {"position 2", "not linear"});
  test::check_mentions(constraint_refusal("1/a <= 1"), {"position 2", "not linear"});
  test::check_mentions(constraint_refusal("a/0 <= 1"), {"divides by 0"});
  test::check_mentions(constraint_refusal("a + zz <= 1"), {"position 5", "no variable 'zz'"});
  test::check_mentions(constraint_refusal("flow rate <= 1"), {"`flow rate`"});
  test::check_mentions(constraint_refusal("a < 1"), {"position 3", "<="});
  test::check_mentions(constraint_refusal("0 <= a <= 1"), {"position 8", "second comparison"});
  test::check_mentions(constraint_refusal("a <= 0,5"), {"position 7", "',5'"});
  test::check_mentions(constraint_refusal("a - a <= 1"), {"no variable"});
  test::check_mentions(constraint_refusal("1e300*1e300*a <= 1"), {"too large"});
  test::check_mentions(constraint_refusal(std::string(5000, '(')), {"position 33", "nested"});
  test::check_mentions(constraint_refusal(std::string(kLongestConstraint + 1, '-')), {"limit"});
}

TEST_CASE("constraint text: any jumble of pieces is read, or refused by position") {
  const std::vector<std::string> pieces = {"a", "b", "2",  ".", "1e", "+", "-",    "*", "/",
                                           "(", ")", "<=", "=", "`",  " ", "\xE2", "≤"};
  Rng rng(0);
  for (int trial = 0; trial < 3000; ++trial) {
    std::string text;
    for (Index count = rng.below(8); count > 0; --count) text += pieces[rng.below(std::ssize(pieces))];
    const std::string outcome = constraint_refusal(text);
    CHECK((outcome == "accepted" || outcome.find(", position ") != std::string::npos));
  }
}

}  // namespace
}  // namespace sober
