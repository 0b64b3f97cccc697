#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sober/core/goal.hpp"
#include "sober/space/space.hpp"

namespace sober {

/// The value at a point, in the user's units and sign. It is called from several threads at once.
using Objective = std::function<double(const VectorView& point)>;

struct Optimum {
  double value = 0;
  /// One point a column; empty where only the value is known.
  Matrix points;
  /// In a pool, whether each candidate is among the best 1%.
  std::vector<bool> in_top_percent = {};
};

/// What one run of a simulator gives.
struct Simulation {
  double log_likelihood = 0;
  /// ln of the distance between the simulation and the data.
  double discrepancy = 0;
};
using Simulator = std::function<Simulation(const VectorView& point)>;

/// What reports and plots may know of an inference problem.
struct InferenceFacts {
  std::optional<double> true_log_evidence = {};
  /// The values that generated the data; empty if unknown.
  Vector true_point = {};
  /// The observations, by name.
  std::map<std::string, std::vector<double>> observations = {};
};

struct Problem {
  std::string name;
  Space space;
  Goal goal = Goal::minimize;
  /// Empty where values come from a command or from the user's results.
  Objective objective = {};
  /// The objective's column in tables.
  std::string objective_name = "value";
  /// For reports only: no algorithm sees it.
  std::optional<Optimum> optimum = {};
  InferenceFacts facts = {};
  /// Where given, a run calls it in place of `objective`, whose value is its log-likelihood.
  Simulator simulator = {};
  /// The column of a results file that holds the objective's standard errors; empty if there is none.
  std::string error_name = {};
};

}  // namespace sober
