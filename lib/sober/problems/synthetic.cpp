#include "sober/problems/synthetic.hpp"

#include <array>
#include <cmath>
#include <initializer_list>
#include <limits>
#include <numbers>
#include <vector>

#include "sober/core/linalg.hpp"
#include "sober/core/random.hpp"
#include "sober/core/special.hpp"
#include "sober/problems/numbered_variables.hpp"

namespace sober {
namespace {

using std::numbers::pi;

constexpr std::array<double, 4> kRosenbrockLevels = {-4, 1, 6, 11};

Space numbered_box(Index dimension, double low, double high) {
  return Space(numbered_variables(dimension, Variable::continuous("", low, high)));
}

Optimum optimum_at(double value, Index dimension, std::initializer_list<double> coordinates) {
  const auto count = static_cast<Index>(coordinates.size()) / dimension;
  return {value, Eigen::Map<const Matrix>(coordinates.begin(), dimension, count)};
}

// With expm1 and cos 2t − 1 = −2 sin² t, the constants 20 and e cancel exactly, and small values keep their
// digits.
double ackley(const VectorView& x) {
  double mean_square = 0;
  double mean_ripple = 0;
  for (Index i = 0; i < x.size(); ++i) {
    mean_square += squared(x[i]) / static_cast<double>(x.size());
    mean_ripple += 2 * squared(std::sin(pi * x[i])) / static_cast<double>(x.size());
  }
  return -20 * std::expm1(-0.2 * std::sqrt(mean_square)) - std::numbers::e * std::expm1(-mean_ripple);
}

double rosenbrock(const VectorView& x) {
  double sum = 0;
  double previous = x[0];
  for (Index i = 1; i < x.size(); ++i) {
    const double current = kRosenbrockLevels.at(static_cast<std::size_t>(x[i]));
    sum += 100 * squared(current - squared(previous)) + squared(previous - 1);
    previous = current;
  }
  return sum;
}

double hartmann(const VectorView& x) {
  struct Bump {
    double height;
    std::array<double, 6> sharpness;
    std::array<double, 6> centre;
  };
  static constexpr std::array<Bump, 4> kBumps = {{
      {1.0, {10, 3, 17, 3.5, 1.7, 8}, {0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886}},
      {1.2, {0.05, 10, 17, 0.1, 8, 14}, {0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991}},
      {3.0, {3, 3.5, 1.7, 10, 17, 8}, {0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650}},
      {3.2, {17, 8, 0.05, 10, 0.1, 14}, {0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381}},
  }};
  double sum = 0;
  for (const Bump& bump : kBumps) {
    double exponent = 0;
    for (Index j = 0; j < 6; ++j) exponent += bump.sharpness[j] * squared(x[j] - bump.centre[j]);
    sum += bump.height * std::exp(-exponent);
  }
  return sum;
}

double shekel(const VectorView& x) {
  struct Peak {
    double width;
    std::array<double, 4> centre;
  };
  static constexpr std::array<Peak, 10> kPeaks = {{{0.1, {4, 4, 4, 4}},
                                                   {0.2, {1, 1, 1, 1}},
                                                   {0.2, {8, 8, 8, 8}},
                                                   {0.4, {6, 6, 6, 6}},
                                                   {0.4, {3, 7, 3, 7}},
                                                   {0.6, {2, 9, 2, 9}},
                                                   {0.3, {5, 3, 5, 3}},
                                                   {0.7, {8, 1, 8, 1}},
                                                   {0.5, {6, 2, 6, 2}},
                                                   {0.5, {7, 3.6, 7, 3.6}}}};
  double sum = 0;
  for (const Peak& peak : kPeaks) {
    double denominator = peak.width;
    for (Index j = 0; j < 4; ++j) denominator += squared(x[j] - peak.centre[j]);
    sum += 1 / denominator;
  }
  return sum;
}

double branin(const VectorView& x) {
  return squared(x[1] - 5.1 * squared(x[0] / (2 * pi)) + 5 * x[0] / pi - 6) +
         10 * (1 - 1 / (8 * pi)) * std::cos(x[0]) + 10;
}

/// Uniform over orthogonal matrices: Gram–Schmidt on Gaussian columns.
Matrix random_axes(Index dimension, Rng& rng) {
  Matrix axes = rng.normal(dimension, dimension);
  for (Index i = 0; i < dimension; ++i) {
    for (Index j = 0; j < i; ++j) axes.col(i) -= axes.col(i).dot(axes.col(j)) * axes.col(j);
    axes.col(i).normalize();
  }
  return axes;
}

}  // namespace

Problem ackley_problem() {
  const std::vector<Variable> continuous = numbered_variables(3, Variable::continuous("", -1, 1));
  return {.name = "ackley",
          .space = Space(numbered_variables(20, Variable::binary(""), continuous)),
          .objective = ackley,
          .optimum = Optimum{0, Matrix::Zero(23, 1)}};
}

Problem rosenbrock_problem() {
  const std::vector<double> levels(kRosenbrockLevels.begin(), kRosenbrockLevels.end());
  // The level 1 is also at position 1, so the minimum's coordinates are all 1.
  return {.name = "rosenbrock",
          .space = Space(numbered_variables(6, Variable::numeric_categorical("", levels),
                                            {Variable::continuous("", -4, 11)})),
          .objective = rosenbrock,
          .optimum = Optimum{0, Matrix::Ones(7, 1)}};
}

Problem hartmann_problem() {
  return {.name = "hartmann",
          .space = numbered_box(6, 0, 1),
          .goal = Goal::maximize,
          .objective = hartmann,
          .optimum = optimum_at(3.32236801141551, 6,
                                {0.20168951, 0.15001069, 0.47687397, 0.27533243, 0.31165162, 0.65730053})};
}

Problem shekel_problem() {
  return {.name = "shekel",
          .space = numbered_box(4, 0, 10),
          .goal = Goal::maximize,
          .objective = shekel,
          .optimum = optimum_at(10.5364431534835, 4, {4.00074687, 3.99950948, 4.00074687, 3.99950948})};
}

Problem branin_problem() {
  return {.name = "branin",
          .space = Space({Variable::continuous("x0", -5, 10), Variable::continuous("x1", 0, 15)}),
          .objective = branin,
          .optimum = optimum_at(5 / (4 * pi), 2, {-pi, 12.275, pi, 2.275, 3 * pi, 2.475})};
}

void ValleyOptions::read(OptionReader& reader) {
  reader.integer("dimension", dimension, 2, 1000);
  reader.real("condition_number", condition_number, 1, 1e16);
  // From C++, any seed will do.
  Index seed = 0;
  reader.integer("instance_seed", seed, 0, std::numeric_limits<std::uint32_t>::max());
  if (seed != 0) instance_seed = static_cast<std::uint64_t>(seed);
  reader.choice("shape", shape, {"quadratic", "curved"});
}

Problem valley_problem(const ValleyOptions& options) {
  options.validate();
  const Index dimension = options.dimension;
  Rng rng = Rng(options.instance_seed).derive("valley");
  Matrix axes = random_axes(dimension, rng);
  Vector bottom(dimension);
  for (Index i = 0; i < dimension; ++i) {
    const double share = i == 0 ? 0 : static_cast<double>(i) / static_cast<double>(dimension - 1);
    axes.col(i) *= std::pow(options.condition_number, share / 2);
    const double distance = rng.uniform(1, 4);
    bottom[i] = rng.uniform() < 0.5 ? -distance : distance;
  }
  const auto quadratic = [axes, bottom](const VectorView& x) {
    double sum = 0;
    for (Index i = 0; i < axes.cols(); ++i) sum += squared(axes.col(i).dot(x - bottom));
    return sum;
  };
  // The first axis is the floor. Along it, the second one's zero moves by a fifth of the square of the
  // distance.
  const auto curved = [axes, bottom](const VectorView& x) {
    Vector along = transposed_times(axes, x - bottom);
    along[1] -= axes.col(1).norm() * squared(along[0]) / 5;
    return along.norm();
  };
  return {.name = "valley",
          .space = numbered_box(dimension, -5, 5),
          .objective = options.shape == ValleyShape::curved ? Objective(curved) : quadratic,
          .optimum = Optimum{0, bottom}};
}

}  // namespace sober
