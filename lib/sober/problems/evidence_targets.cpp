#include "sober/problems/evidence_targets.hpp"

#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "sober/core/hash.hpp"
#include "sober/core/random.hpp"
#include "sober/core/selection.hpp"
#include "sober/core/special.hpp"
#include "sober/problems/numbered_variables.hpp"

// An evidence that is written as a number has no closed form: scripts/check_target_evidence.py computes it.
namespace sober {
namespace {

std::vector<Variable> cube_of(Index dimension, double low, double high) {
  return numbered_variables(dimension, Variable::continuous({}, low, high));
}

Problem target_over(const std::vector<Variable>& variables, double log_evidence, Objective log_likelihood) {
  Problem problem{{}, Space(variables), Goal::evidence, std::move(log_likelihood)};
  problem.facts.true_log_evidence = log_evidence;
  return problem;
}

/// For a likelihood whose integral within the variables' bounds is exp(log_mass), under a uniform prior.
Problem target_of_mass(const std::vector<Variable>& variables, double log_mass, Objective log_likelihood) {
  for (const Variable& variable : variables) log_mass -= std::log(variable.high - variable.low);
  return target_over(variables, log_mass, std::move(log_likelihood));
}

double log_gaussian(double value, double mean, double sd) {
  return log_normal_pdf((value - mean) / sd) - std::log(sd);
}

/// Offsets whose correlations are ρ^|i − j|, made independent and of unit scale.
struct ChainedOffsets {
  double squares = 0;
  /// ½ ln det of their covariance.
  double log_volume = 0;

  ChainedOffsets(const VectorView& point, double centre, double scale, double correlation) {
    const Vector offsets = (point.array() - centre) / scale;
    const Index links = point.size() - 1;
    const double left = 1 - squared(correlation);
    squares =
        squared(offsets[0]) + (offsets.tail(links) - correlation * offsets.head(links)).squaredNorm() / left;
    log_volume = static_cast<double>(point.size()) * std::log(scale) +
                 0.5 * static_cast<double>(links) * std::log(left);
  }
};

/// Neal (2003).
Problem funnel_target() {
  return target_over(cube_of(10, -10, 10), -29.9585, [](const VectorView& point) {
    double sum = log_normal_pdf(point[0]);
    for (Index i = 1; i < point.size(); ++i) sum += log_gaussian(point[i], 0, std::exp(point[0] / 2));
    return sum;
  });
}

Problem rosenbrock_target(Index dimension, double log_evidence) {
  return target_over(cube_of(dimension, -5, 5), log_evidence, [](const VectorView& point) {
    double sum = 0;
    for (Index i = 0; i + 1 < point.size(); ++i)
      sum -= 100 * squared(point[i + 1] - squared(point[i])) + squared(1 - point[i]);
    return sum;
  });
}

/// This and the shells are from Feroz, Hobson and Bridges (2009).
Problem egg_box_target() {
  return target_over(cube_of(2, 0, 10 * std::numbers::pi), 235.8559, [](const VectorView& point) {
    return std::pow(2 + std::cos(point[0] / 2) * std::cos(point[1] / 2), 5);
  });
}

Problem shells_target() {
  static constexpr double kRadius = 2;
  static constexpr double kWidth = 0.1;
  static constexpr double kCentre = 3.5;
  // A shell's mass is the area of the unit sphere times the normal's fourth moment.
  const double area = 8 * squared(std::numbers::pi) / 3;
  const double moment = std::pow(kRadius, 4) + 6 * squared(kRadius * kWidth) + 3 * std::pow(kWidth, 4);
  return target_of_mass(cube_of(5, -6, 6), std::log(2 * area * moment), [](const VectorView& point) {
    const auto shell = [&](double centre) {
      return log_gaussian(std::hypot(point[0] - centre, point.tail(4).norm()), kRadius, kWidth);
    };
    return log_add_exp(shell(-kCentre), shell(kCentre));
  });
}

/// Each wave has an angular frequency, and amplitudes for its sine and its cosine.
Problem sinusoids_target() {
  static constexpr double kInterval = 0.25;
  static constexpr double kNoise = 0.4;
  // sin t + 0.5 cos t − 0.4 sin 2.2t + 0.8 cos 2.2t, and noise.
  const std::vector<double> signal = {1.3,   1.32, 0.81, 0.23,  0.14, -0.18, 0.33,  1.08,  0.64,  0.79,
                                      1.24,  0.93, 0.32, -0.76, -1.1, -1.38, -2.5,  -2.13, -2.37, -1.57,
                                      -1.15, 0.06, 0.04, 0.79,  0.67, 0.32,  -0.83, -0.14, 0.13,  0.47,
                                      0.22,  1.06, 1.16, 1.28,  1.77, 0.49,  0.08,  -0.31, -1.53, -1.73};
  std::vector<Variable> variables;
  for (const std::string wave : {"1", "2"}) {
    variables.push_back(Variable::continuous("frequency" + wave, 0.2, 3));
    variables.push_back(Variable::continuous("sine" + wave, -3, 3));
    variables.push_back(Variable::continuous("cosine" + wave, -3, 3));
  }
  Problem problem = target_over(variables, -34.3377, [signal](const VectorView& point) {
    double sum = 0;
    for (std::size_t j = 0; j < signal.size(); ++j) {
      double fitted = 0;
      for (const Index wave : {0, 3}) {
        const double phase = point[wave] * kInterval * static_cast<double>(j);
        fitted += point[wave + 1] * std::sin(phase) + point[wave + 2] * std::cos(phase);
      }
      sum += log_gaussian(signal[j], fitted, kNoise);
    }
    return sum;
  });
  problem.facts.observations = {{"signal", signal}};
  return problem;
}

/// The evidence is that of the likelihood without its noise. The noise depends on the point alone, so that a
/// run can be repeated and resumed.
Problem noisy_gaussian_target() {
  return target_of_mass(cube_of(5, -5, 5), 0, [](const VectorView& point) {
    const ChainedOffsets offsets(point, 1, 0.5, 0.8);
    return 5 * log_normal_pdf(0) - offsets.log_volume - offsets.squares / 2 +
           Rng(hash_of_numbers(point)).normal();
  });
}

Problem student_target() {
  static constexpr double kDegrees = 3;
  static constexpr Index kDimension = 6;
  static constexpr double kPower = (kDegrees + kDimension) / 2;
  const double log_factor = std::log(std::tgamma(kPower) / std::tgamma(kDegrees / 2)) -
                            0.5 * kDimension * std::log(kDegrees * std::numbers::pi);
  return target_over(cube_of(kDimension, -20, 20), -22.1334, [log_factor](const VectorView& point) {
    const ChainedOffsets offsets(point, 1, 0.5, 0.8);
    return log_factor - offsets.log_volume - kPower * std::log1p(offsets.squares / kDegrees);
  });
}

Problem cauchy_target() {
  static constexpr double kBound = 20;
  const Vector centres = from_list({-3, 1, 5});
  const Vector widths = from_list({0.1, 0.3, 1});
  const Vector angles = ((kBound - centres.array()) / widths.array()).atan() +
                        ((kBound + centres.array()) / widths.array()).atan();
  const double log_mass = (angles.array() / std::numbers::pi).log().sum();
  return target_of_mass(cube_of(3, -kBound, kBound), log_mass, [centres, widths](const VectorView& point) {
    return -(std::numbers::pi * (widths.array() + (point - centres).array().square() / widths.array()))
                .log()
                .sum();
  });
}

Problem four_modes_target() {
  struct Bump {
    double weight;
    double sd;
    std::array<double, 4> centre;
  };
  // All are at least five deviations inside the bounds.
  static constexpr std::array<Bump, 4> kBumps = {{{0.4, 0.5, {-5, -5, 3, 0}},
                                                  {0.3, 0.8, {5, 4, -4, 2}},
                                                  {0.2, 0.3, {-4, 6, -2, -6}},
                                                  {0.1, 0.6, {3, -6, 6, 5}}}};
  return target_of_mass(cube_of(4, -10, 10), 0, [](const VectorView& point) {
    double total = -std::numeric_limits<double>::infinity();
    for (const Bump& bump : kBumps) {
      double sum = std::log(bump.weight);
      for (Index i = 0; i < point.size(); ++i) sum += log_gaussian(point[i], bump.centre.at(i), bump.sd);
      total = log_add_exp(total, sum);
    }
    return total;
  });
}

/// The strongly twisted Gaussian of Haario, Saksman and Tamminen (1999). Twisting keeps volumes, and the
/// bounds cut off only x0, at four deviations.
Problem banana_target() {
  static constexpr double kLength = 10;
  static constexpr double kTwist = 0.1;
  const auto variables = numbered_variables(
      4, Variable::continuous({}, -10, 10),
      {Variable::continuous({}, -4 * kLength, 4 * kLength), Variable::continuous({}, -160, 20)});
  return target_of_mass(variables, log_normal_mass(-4, 4), [](const VectorView& point) {
    double sum = log_gaussian(point[0], 0, kLength) +
                 log_normal_pdf(point[1] + kTwist * (squared(point[0]) - squared(kLength)));
    for (Index i = 2; i < point.size(); ++i) sum += log_normal_pdf(point[i]);
    return sum;
  });
}

/// Its axes are the orthonormal cosine basis, and its deviations fall evenly in the logarithm from 1. The
/// prior is a standard normal along those axes too, so the evidence is a product of normal densities.
Problem ill_conditioned_target() {
  static constexpr Index kDimension = 12;
  static constexpr double kNarrowest = 1e-3;
  const Vector centre = Vector::LinSpaced(kDimension, -1, 1);
  Matrix axes(kDimension, kDimension);
  Vector widths(kDimension);
  double log_evidence = 0;
  for (Index k = 0; k < kDimension; ++k) {
    const auto order = static_cast<double>(k);
    axes.col(k) =
        (Vector::LinSpaced(kDimension, 0.5, kDimension - 0.5) * (order * std::numbers::pi / kDimension))
            .array()
            .cos();
    axes.col(k).normalize();
    widths[k] = std::pow(kNarrowest, order / (kDimension - 1));
    log_evidence += log_gaussian(axes.col(k).dot(centre), 0, std::hypot(1, widths[k]));
  }
  const double unbounded = std::numeric_limits<double>::infinity();
  Variable standard = Variable::continuous({}, -unbounded, unbounded);
  standard.normal = NormalPrior{};
  return target_over(numbered_variables(kDimension, standard), log_evidence,
                     [axes, centre, widths](const VectorView& point) {
                       double sum = 0;
                       for (Index k = 0; k < kDimension; ++k)
                         sum += log_gaussian(axes.col(k).dot(point - centre), 0, widths[k]);
                       return sum;
                     });
}

/// Gamma densities of the distance from a bound, three of them exponential. Under 1e-8 lies beyond the other.
Problem skewed_target() {
  struct Factor {
    double bound;
    double shape;
    double rate;
  };
  static constexpr std::array<Factor, 5> kFactors = {
      {{0, 1, 20}, {0, 1, 5}, {0, 2, 10}, {0, 3, 4}, {10, 1, 2}}};
  return target_of_mass(cube_of(5, 0, 10), 0, [](const VectorView& point) {
    double sum = 0;
    for (Index i = 0; i < point.size(); ++i) {
      const Factor& factor = kFactors.at(i);
      const double scaled = factor.rate * std::abs(point[i] - factor.bound);
      sum += std::log(factor.rate * std::pow(scaled, factor.shape - 1) / std::tgamma(factor.shape)) - scaled;
    }
    return sum;
  });
}

/// Three equal normal components of unit variance.
Problem mixture_means_target() {
  // Fifteen draws about each of −4, 0 and 3.
  const std::vector<double> sample = {
      -5.55, -5.23, -5.2,  -4.64, -4.19, -3.94, -3.93, -3.92, -3.89, -3.88, -3.42, -3.24, -3.14, -2.64, -2.0,
      -1.32, -1.19, -0.79, -0.68, -0.58, -0.46, -0.2,  -0.07, 0.13,  0.2,   0.67,  0.68,  0.9,   1.01,  1.15,
      1.44,  2.54,  2.57,  2.63,  2.67,  2.7,   2.75,  2.8,   2.88,  2.9,   3.35,  3.65,  3.69,  4.26,  4.52};
  Problem problem = target_over(cube_of(3, -10, 10), -111.1970, [sample](const VectorView& point) {
    double sum = 0;
    for (const double value : sample) {
      const Vector logs = -0.5 * (point.array() - value).square();
      sum += log_sum_exp(logs) + log_normal_pdf(0) - std::log(3.0);
    }
    return sum;
  });
  problem.facts.observations = {{"sample", sample}};
  return problem;
}

constexpr auto kEvidenceTargets = std::to_array<EvidenceTarget>({
    {"funnel", "The evidence of a funnel: 10 variables", funnel_target},
    {"rosenbrock_4", "The evidence of a curved ridge: 4 variables",
     [] { return rosenbrock_target(4, -15.1017); }},
    {"rosenbrock_8", "The evidence of a curved ridge: 8 variables",
     [] { return rosenbrock_target(8, -33.7216); }},
    {"egg_box", "The evidence of 18 equally high modes: 2 variables", egg_box_target},
    {"shells", "The evidence of two thin shells: 5 variables", shells_target},
    {"sinusoids", "The evidence of two waves whose labels can swap: 6 variables", sinusoids_target},
    {"noisy_gaussian", "The evidence of a correlated Gaussian with noise on every value: 5 variables",
     noisy_gaussian_target},
    {"student_t", "The evidence of a correlated Student t with 3 degrees: 6 variables", student_target},
    {"cauchy", "The evidence of a product of Cauchy densities: 3 variables", cauchy_target},
    {"four_modes", "The evidence of four unequal Gaussians, far apart: 4 variables", four_modes_target},
    {"banana", "The evidence of a twisted Gaussian: 6 variables", banana_target},
    {"ill_conditioned", "The evidence of a Gaussian whose widths differ 1,000-fold: 12 variables",
     ill_conditioned_target},
    {"skewed", "The evidence of a posterior that piles up against its bounds: 5 variables", skewed_target},
    {"mixture_means", "The evidence of a mixture's three means, with six labellings: 3 variables",
     mixture_means_target},
});

}  // namespace

Problem EvidenceTarget::problem() const {
  Problem named = define();
  named.name = name;
  return named;
}

std::span<const EvidenceTarget> evidence_targets() {
  return kEvidenceTargets;
}

}  // namespace sober
