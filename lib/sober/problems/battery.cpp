#include "sober/problems/battery.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>

#include "sober/core/selection.hpp"

namespace sober {
namespace {

class EquivalentCircuit {
 public:
  /// The noise's variance is noise_scale² · exp(−exp noise).
  EquivalentCircuit(Spectrum spectrum, double noise_scale)
      : spectrum_(std::move(spectrum)), log_noise_scale_(std::log(noise_scale)) {
    // The factor 2π of an angular frequency cancels once the logarithms are centred.
    Vector logs = from_list(spectrum_.hertz).array().log();
    logs.array() -= logs.mean();
    spread_ = logs.norm() / std::sqrt(static_cast<double>(logs.size() - 1));
    frequencies_ = logs.array().exp();
  }

  Simulation operator()(const VectorView& point) const {
    const double resistance = std::exp(point[0]);
    Vector real = from_list(spectrum_.real).array() - resistance;
    Vector imaginary = from_list(spectrum_.imaginary);
    for (Index i = 1; i + 2 < point.size(); i += 2) {
      const double pair_resistance = resistance * std::exp(-std::exp(point[i]));
      const double time_constant = std::exp(-spread_ * point[i + 1]);
      for (Index j = 0; j < real.size(); ++j) {
        // With x = exp u: (1 + tanh u) / 2 = x / (x + 1/x), and 2 cosh u = x + 1/x.
        const double x = frequencies_[j] * time_constant;
        const double arc = pair_resistance / (x + 1 / x);
        real[j] += arc * x;
        imaginary[j] += arc;
      }
    }
    const double squares = real.squaredNorm() + imaginary.squaredNorm();
    const double log_variance = 2 * log_noise_scale_ - std::exp(point[point.size() - 1]);
    return {-0.5 * squares * std::exp(-log_variance) -
                static_cast<double>(real.size()) * (std::log(2 * std::numbers::pi) + log_variance),
            0.5 * std::log(squares)};
  }

 private:
  Spectrum spectrum_;
  double log_noise_scale_;
  Vector frequencies_;
  double spread_ = 1;
};

Variable circuit_variable(std::string name, double low, double high, NormalPrior prior) {
  Variable variable = Variable::continuous(std::move(name), low, high);
  variable.normal = prior;
  return variable;
}

Problem circuit_problem(std::string name, Space space, const Spectrum& spectrum, double noise_scale) {
  Problem problem{std::move(name), std::move(space), Goal::evidence};
  const EquivalentCircuit circuit(spectrum, noise_scale);
  problem.simulator = circuit;
  problem.objective = [circuit](const VectorView& point) { return circuit(point).log_likelihood; };
  problem.facts.observations = {{"frequency_hz", spectrum.hertz},
                                {"z_real", spectrum.real},
                                {"z_imag", spectrum.imaginary},
                                {"noise_scale", {noise_scale}}};
  return problem;
}

}  // namespace

Problem battery_benchmark(const Spectrum& spectrum, Index pairs) {
  const Vector truth = pairs == 2 ? from_list({2, -0.5, -1, 0, 0.5, 1})
                                  : from_list({2, 0.5, -1.2, 0.6, -0.6, 0.5, 0, 0.7, 0.6, 0.5, 1.2, 1});
  constexpr std::array<double, 6> kFivePairEdges = {-2, -0.9, -0.3, 0.3, 0.9, 2};
  std::vector<Variable> variables;
  const auto add = [&](const std::string& name, double low, double high) {
    variables.push_back(
        circuit_variable(name, low, high, {0.9 * truth[std::ssize(variables)], std::sqrt(0.5)}));
  };
  add("rt", 1, 3);
  for (Index k = 1; k <= pairs; ++k) {
    add("r" + std::to_string(k), -2, 2);
    add("t" + std::to_string(k), pairs == 2 ? -2 : kFivePairEdges.at(k - 1),
        pairs == 2 ? 2 : kFivePairEdges.at(k));
  }
  add("noise", -2, 2);
  Problem problem = circuit_problem("ecm_" + std::to_string(pairs) + "rc", Space(variables), spectrum, 1);
  // The shipped spectra are recognised by the likelihood at their true values.
  if (std::abs(problem.objective(truth) - (pairs == 2 ? -28.6236237859 : -9.03432689434)) < 1e-8) {
    problem.facts.true_point = truth;
    problem.facts.true_log_evidence = pairs == 2 ? -49.511 : -37.501;
  }
  return problem;
}

Problem battery_problem(const Spectrum& spectrum, Index pairs) {
  double largest_modulus = 0;
  for (std::size_t j = 0; j < spectrum.real.size(); ++j)
    largest_modulus = std::max(largest_modulus, std::hypot(spectrum.real[j], spectrum.imaginary[j]));
  const double log_modulus = std::log(largest_modulus);
  std::vector<Variable> variables = {
      circuit_variable("rt", log_modulus - 1, log_modulus + 2, {log_modulus, 0.5})};
  std::vector<LinearConstraint> order;
  for (Index k = 1; k <= pairs; ++k) {
    variables.push_back(circuit_variable("r" + std::to_string(k), -2, 2, {0.5, 0.7}));
    variables.push_back(circuit_variable("t" + std::to_string(k), -3, 3, {0, 1.2}));
    if (k == 1) continue;
    order.push_back({fmt::format("t{} <= t{}", k - 1, k), {{2 * k - 2, 1}, {2 * k, -1}}});
  }
  variables.push_back(circuit_variable("noise", 0, 3, {2, 0.5}));
  return circuit_problem("ecm", Space(variables, order), spectrum, largest_modulus);
}

}  // namespace sober
