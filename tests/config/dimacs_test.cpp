#include "sober/config/problems/dimacs.hpp"

#include <doctest/doctest.h>

#include <cstdlib>
#include <random>
#include <string>
#include <vector>

#include "sober/core/error.hpp"

namespace sober {
namespace {

TEST_CASE("dimacs: the old and the 2022 format give the same formula") {
  for (const char* text :
       {"c a comment\np wcnf 3 3 10\n10 1 -2 0\n4 3 0\n2.5 -1 -3 0\n", "h 1 -2 0\n4 3 0\n2.5 -1 -3 0",
        "\n p  wcnf\t3 3 10 \n99 1\nc within\n-2 0 4\u00A03 0\n\n2.5 -1 -3 0\n%\n0\n"}) {
    CAPTURE(text);
    const WeightedFormula formula = parse_dimacs(text, "f");
    CHECK(formula.variable_count == 3);
    REQUIRE(formula.clauses.size() == 3);
    CHECK(formula.clauses[0].hard);
    CHECK(formula.clauses[0].literals == std::vector{1, -2});
    CHECK_FALSE(formula.clauses[1].hard);
    CHECK(formula.clauses[1].weight == 4);
    CHECK(formula.clauses[2].weight == 2.5);
    CHECK(formula.clauses[2].literals == std::vector{-1, -3});
  }
  const WeightedFormula plain = parse_dimacs("p cnf 4 1\n2 -1 0\n", "f");
  CHECK(plain.variable_count == 4);
  CHECK(plain.clauses.at(0).literals == std::vector{2, -1});
}

TEST_CASE("dimacs: faults are named by line") {
  const auto refused = [](const char* text, const char* message) {
    CHECK_THROWS_WITH_AS(parse_dimacs(text, "f"), doctest::Contains(message), InputError);
  };
  refused("p wcnf 2 1\n1 3 0\n", "f, line 2: a literal is '3'");
  refused("p wcnf 2 2\n1 1 0\n", "promises 2 clauses, but there are 1");
  refused("1 1 0\n1 2", "line 2: the last clause does not end with 0");
  refused("-1 1 0", "a weight is '-1'");
  refused("1,500 1 0", "a weight is '1,500'");
  refused("p wcnf 99999999999 1\n", "from 1 to 100000");
  refused("1 1 0\np wcnf 1 1\n", "before the clauses");
  refused("c nothing\n", "no clause");
}

TEST_CASE("dimacs: a damaged file is refused, or gives a formula that can be evaluated") {
  std::mt19937_64 engine(4);
  const std::string alphabet = "0123456789- \nhpc.e";
  for (int trial = 0; trial < 1000; ++trial) {
    std::string text = "p wcnf 3 3 10\n10 1 -2 0\n4 3 0\n2 -1 -3 0\n";
    const char replacement = alphabet[engine() % alphabet.size()];
    text[engine() % text.size()] = replacement;
    CAPTURE(text);
    try {
      const WeightedFormula formula = parse_dimacs(text, "noise");
      for (const Clause& clause : formula.clauses) {
        for (const int literal : clause.literals)
          CHECK((literal != 0 && std::abs(literal) <= formula.variable_count));
      }
    } catch (const InputError& error) {
      CHECK(std::string(error.what()).starts_with("noise"));
    }
  }
}

}  // namespace
}  // namespace sober
