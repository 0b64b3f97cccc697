#pragma once

#include <cstdint>

#include "sober/core/options.hpp"
#include "sober/problems/problem.hpp"

// Objectives given by a formula; docs/problems.md has each one.
namespace sober {

/// 3 continuous and 20 binary variables, minimised.
Problem ackley_problem();
/// 1 continuous and 6 categorical variables, minimised.
Problem rosenbrock_problem();
/// 6 continuous variables, maximised.
Problem hartmann_problem();
/// 4 continuous variables and 10 narrow peaks, maximised.
Problem shekel_problem();
/// 2 continuous variables and three global minima.
Problem branin_problem();

enum class ValleyShape { quadratic, curved };

struct ValleyOptions {
  Index dimension = 8;
  double condition_number = 1e4;
  /// Decides the rotation and the minimum's place.
  std::uint64_t instance_seed = 0;
  ValleyShape shape = ValleyShape::quadratic;

  void read(OptionReader& reader);
  /// Throws InputError.
  void validate() const { check_options(*this); }
};

/// A rotated quadratic on [−5, 5]^d whose curvatures are evenly spaced in logs. Its minimum, 0, is off
/// centre. The `curved` one is its square root, with the floor bent into a parabola.
Problem valley_problem(const ValleyOptions& options);

}  // namespace sober
