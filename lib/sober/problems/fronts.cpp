#include "sober/problems/fronts.hpp"

#include <fmt/format.h>

#include <cmath>
#include <memory>
#include <numbers>
#include <utility>
#include <vector>

#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/problems/numbered_variables.hpp"

namespace sober {
namespace {

constexpr double kUnitReference = 1.1;

std::vector<Variable> box_of(const std::vector<std::pair<double, double>>& bounds) {
  std::vector<Variable> variables;
  variables.reserve(bounds.size());
  for (const auto& [low, high] : bounds) variables.push_back(Variable::continuous("", low, high));
  return numbered_variables(0, variables[0], variables);
}

/// The outputs are f1, f2, …, one for each `worst`, then g1, g2, ….
Problem problem_of_outputs(std::string name, std::vector<Variable> variables,
                           const std::vector<std::optional<double>>& worst, int constraints,
                           Measurement outputs) {
  std::vector<Aim> objectives;
  objectives.reserve(worst.size());
  for (const std::optional<double>& own : worst)
    objectives.push_back({.name = fmt::format("f{}", objectives.size() + 1), .worst = own});
  std::vector<std::string> further;
  std::vector<std::string> rules;
  for (int k = 1; k <= constraints; ++k) {
    further.push_back(fmt::format("g{}", k));
    rules.push_back(further.back() + " <= 0");
  }
  Problem problem{std::move(name), Space(std::move(variables))};
  problem.set_aims(std::make_shared<const Aims>(std::move(objectives), further, rules));
  problem.set_measurement(std::move(outputs));
  return problem;
}

std::vector<Variable> unit_box(Index dimension) {
  return numbered_variables(dimension, Variable::continuous("", 0, 1));
}

}  // namespace

Problem zdt_problem(int number, Index dimension) {
  Problem problem = problem_of_outputs(
      fmt::format("zdt{}", number), unit_box(dimension), {kUnitReference, kUnitReference}, 0,
      [number](const VectorView& x) {
        const double g = 1 + 9 * x.tail(x.size() - 1).mean();
        const double ratio = x[0] / g;
        const double ripple = number == 3 ? ratio * std::sin(10 * std::numbers::pi * x[0]) : 0;
        return from_list({x[0], g * (1 - (number == 2 ? squared(ratio) : std::sqrt(ratio)) - ripple)});
      });
  // The first two are integrals of the front; the third is that of 2,000,000 points along it.
  const double margin = squared(kUnitReference) - 1;
  problem.best_hypervolume = number == 1 ? margin + 2.0 / 3 : number == 2 ? margin + 1.0 / 3 : 1.33176;
  return problem;
}

Problem dtlz2_problem(Index dimension, Index objectives) {
  Problem problem = problem_of_outputs(
      "dtlz2", unit_box(dimension), std::vector<std::optional<double>>(objectives, kUnitReference), 0,
      [objectives](const VectorView& x) {
        double radius = 1 + (x.tail(x.size() - objectives + 1).array() - 0.5).square().sum();
        Vector outputs(objectives);
        for (Index k = 0; k + 1 < objectives; ++k) {
          outputs[objectives - 1 - k] = radius * std::sin(x[k] * std::numbers::pi / 2);
          radius *= std::cos(x[k] * std::numbers::pi / 2);
        }
        outputs[0] = radius;
        return outputs;
      });
  // The box, less one orthant of the unit ball.
  const auto size = static_cast<double>(objectives);
  problem.best_hypervolume =
      std::pow(kUnitReference, size) - std::pow(std::numbers::pi / 4, size / 2) / std::tgamma(size / 2 + 1);
  return problem;
}

Problem osy_problem() {
  Problem problem = problem_of_outputs(
      "osy", box_of({{0, 10}, {0, 10}, {1, 5}, {0, 6}, {1, 5}, {0, 10}}), {-75, 75}, 6,
      [](const VectorView& x) {
        const double spread = 25 * squared(x[0] - 2) + squared(x[1] - 2) + squared(x[2] - 1) +
                              squared(x[3] - 4) + squared(x[4] - 1);
        return from_list({-spread, x.squaredNorm(), (2 - x[0] - x[1]) / 2, (x[0] + x[1] - 6) / 6,
                          (x[1] - x[0] - 2) / 2, (x[0] - 3 * x[1] - 2) / 2,
                          (squared(x[2] - 3) + x[3] - 4) / 4, (4 - squared(x[4] - 3) - x[5]) / 4});
      });
  problem.best_hypervolume = 9838;
  return problem;
}

Problem welded_beam_problem() {
  Problem problem = problem_of_outputs(
      "welded_beam", box_of({{0.125, 5}, {0.1, 10}, {0.1, 10}, {0.125, 5}}), {40, 0.015}, 4,
      [](const VectorView& x) {
        // In pounds and inches: the weld's thickness and length, and the beam's height and width.
        const double weld = x[0];
        const double length = x[1];
        const double height = x[2];
        const double width = x[3];
        constexpr double kLoad = 6000;
        constexpr double kOverhang = 14;
        const double arm = std::hypot(length, weld + height) / 2;
        const double throat = std::numbers::sqrt2 * weld * length;
        const double direct = kLoad / throat;
        const double twisting = kLoad * (kOverhang + length / 2) * arm /
                                (throat * (squared(length) / 12 + squared(weld + height) / 4));
        const double shear =
            std::sqrt(squared(direct) + squared(twisting) + direct * twisting * length / arm);
        const double bending = 6 * kLoad * kOverhang / (width * squared(height));
        const double buckling = 64746.022 * (1 - 0.0282346 * height) * height * std::pow(width, 3);
        return from_list({1.10471 * squared(weld) * length + 0.04811 * height * width * (kOverhang + length),
                          2.1952 / (width * std::pow(height, 3)), shear / 13600 - 1, bending / 30000 - 1,
                          (weld - width) / 4.875, 1 - buckling / kLoad});
      });
  problem.best_hypervolume = 0.5113;
  return problem;
}

Problem g07_problem() {
  Problem problem = problem_of_outputs(
      "g07", numbered_variables(10, Variable::continuous("", -10, 10)), {std::nullopt}, 8,
      [](const VectorView& x) {
        return from_list(
            {squared(x[0]) + squared(x[1]) + x[0] * x[1] - 14 * x[0] - 16 * x[1] + squared(x[2] - 10) +
                 4 * squared(x[3] - 5) + squared(x[4] - 3) + 2 * squared(x[5] - 1) + 5 * squared(x[6]) +
                 7 * squared(x[7] - 11) + 2 * squared(x[8] - 10) + squared(x[9] - 7) + 45,
             4 * x[0] + 5 * x[1] - 3 * x[6] + 9 * x[7] - 105, 10 * x[0] - 8 * x[1] - 17 * x[6] + 2 * x[7],
             -8 * x[0] + 2 * x[1] + 5 * x[8] - 2 * x[9] - 12,
             3 * squared(x[0] - 2) + 4 * squared(x[1] - 3) + 2 * squared(x[2]) - 7 * x[3] - 120,
             5 * squared(x[0]) + 8 * x[1] + squared(x[2] - 6) - 2 * x[3] - 40,
             squared(x[0]) + 2 * squared(x[1] - 2) - 2 * x[0] * x[1] + 14 * x[4] - 6 * x[5],
             0.5 * squared(x[0] - 8) + 2 * squared(x[1] - 4) + 3 * squared(x[4]) - x[5] - 30,
             -3 * x[0] + 6 * x[1] + 12 * squared(x[8] - 8) - 7 * x[9]});
      });
  problem.optimum = Optimum{24.30620906818, {}};
  return problem;
}

Problem spring_problem() {
  Problem problem = problem_of_outputs(
      "spring", box_of({{0.05, 2}, {0.25, 1.3}, {2, 15}}), {std::nullopt}, 4, [](const VectorView& x) {
        const double wire = x[0];
        const double coil = x[1];
        const double turns = x[2];
        return from_list({(turns + 2) * coil * squared(wire),
                          1 - std::pow(coil, 3) * turns / (71785 * std::pow(wire, 4)),
                          (4 * squared(coil) - wire * coil) / (12566 * (coil - wire) * std::pow(wire, 3)) +
                              1 / (5108 * squared(wire)) - 1,
                          1 - 140.45 * wire / (squared(coil) * turns), (wire + coil) / 1.5 - 1});
      });
  problem.optimum = Optimum{0.012665232788, {}};
  return problem;
}

}  // namespace sober
